# Needs Debian's gcc-avr and arduino-core-avr. For a Mega, `make MCU=atmega2560`, and give the node that `chip`.
# A HEX file holds parts of the Arduino core and its EEPROM library, which are under the LGPL, version 2.1 or later.
MCU = atmega328p
F_CPU = 16000000
ARDUINO = /usr/share/arduino/hardware/arduino/avr

CORE = $(ARDUINO)/cores/arduino
VARIANT = $(if $(filter atmega2560,$(MCU)),mega,standard)
BUILD = build/$(MCU)-$(F_CPU)
CORE_OBJECTS = $(patsubst $(CORE)/%,$(BUILD)/core/%.o,$(sort $(wildcard $(CORE)/*.c $(CORE)/*.cpp $(CORE)/*.S)))

# Debian's core needs DECIMAL_DIG, which its compiler defines only for C.
FLAGS = -mmcu=$(MCU) -DF_CPU=$(F_CPU)UL -DARDUINO=10819 -DARDUINO_ARCH_AVR -DDECIMAL_DIG=17 -Os -g \
  -ffunction-sections -fdata-sections -I$(CORE) -I$(ARDUINO)/variants/$(VARIANT) -I$(ARDUINO)/libraries/EEPROM/src
CXXFLAGS = -std=gnu++11 -fno-exceptions -fno-threadsafe-statics

all: sketch.hex

# Always made, since the last may have been for another chip.
%.hex: $(BUILD)/%.elf FORCE
	avr-objcopy -O ihex -j .text -j .data $< $@

$(BUILD)/%.elf: %.ino $(BUILD)/core.a
	avr-g++ $(FLAGS) $(CXXFLAGS) -Wall -Wextra -Werror -Wl,--gc-sections -include Arduino.h -x c++ $< -x none $(BUILD)/core.a -o $@

$(BUILD)/core.a: $(CORE_OBJECTS)
	@test -n "$^" || { echo "There is no Arduino core in $(ARDUINO); install arduino-core-avr, or set ARDUINO." >&2; exit 1; }
	@avr-ar rcs $@ $^

$(BUILD)/core/%.o: $(CORE)/%
	@mkdir -p $(@D)
	@avr-gcc $(FLAGS) $(if $(filter %.cpp,$<),$(CXXFLAGS)) -w -c $< -o $@

FORCE:
.PHONY: all FORCE
.PRECIOUS: $(BUILD)/%.elf
