# Each HEX file here is the template's sketch with one patch, and is built by the template's rules.
# It holds parts of the Arduino core and its EEPROM library, which are under the LGPL, version 2.1 or later.
TEMPLATE = ../../templates/arduino

planted: udre.hex unchecked.hex counting.hex

%.ino: $(TEMPLATE)/sketch.ino %.patch
	patch --quiet --output=$@ $^

include $(TEMPLATE)/Makefile
.PHONY: planted
