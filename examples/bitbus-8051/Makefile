# Needs sdcc and as31. A task's variables are in external RAM from 0300; on the chip it has only 29 to 2F.
CFLAGS = -mmcs51 --model-large --std-sdcc11 --Werror
LDFLAGS = --code-loc 0x1000 --xram-loc 0x300 --xram-size 0x500 --iram-size 0x30

# For start.c and rmx51.h, such as -DRMX_BANK=1 -DRMX_PRIORITY=2 -DRMX_INTERRUPTS=4.
TASK =

all: thermostat.hex counter.hex

%.hex: %.c start.c rmx51.h
	mkdir -p build
	sdcc $(CFLAGS) $(TASK) -c start.c -o build/
	sdcc $(CFLAGS) $(TASK) -c $< -o build/
	sdcc $(CFLAGS) $(LDFLAGS) build/start.rel build/$*.rel -o build/$*.ihx
	cp build/$*.ihx $@

%.hex: %.asm
	as31 -Fhex -O$@ $<
