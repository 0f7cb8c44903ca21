# Needs sdcc and as31. `make NAME.hex` builds the one task in NAME.c or NAME.asm.
CFLAGS = --std-sdcc11 --Werror

# Where the image begins. Its variables go to 0300 for code at 1000, to 0400 for 2000, and so on; --xram-loc overrides that.
# --xram-size is for a dataMemory above 2k. --reserve N sets on-chip bytes aside for a task that will be downloaded later.
LDFLAGS = --code-loc 0x1000

# Settings that rmx51.h lists, such as -DRMX_PRIORITY=2 -DRMX_INTERRUPTS=4.
TASK =

# For several tasks in one image, add a rule that lists their sources:
#
#   board.hex: first.c second.c always
#   	$(LINK)
#
# They get their ids in that order. For a task of several files, add `board.hex: SOURCES = first.c+filter.c second.c`.
# An image that is downloaded beside another needs its own address and function id:
#
#   make second.hex LDFLAGS="--code-loc 0x2000" TASK=-DRMX_FUNCTION_ID=0x81
SOURCES = $(filter %.c,$^)
LINK = node link.mjs $@ $(SOURCES) $(LDFLAGS) -- $(CFLAGS) $(TASK)

all: thermostat.hex counter.hex

# An image depends on the settings above too, which make cannot see change.
.PHONY: all always

%.hex: %.c always
	$(LINK)

%.hex: %.asm
	as31 -Fhex -O$@ $<
