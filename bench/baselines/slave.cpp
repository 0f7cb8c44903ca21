// Modbus RTU slave 17 with one holding register, for bench/avr.mjs. The build sets BIT_RATE, and WORKS or SLEEPS.
#include <Arduino.h>
#include <avr/sleep.h>
#include <util/crc16.h>

const uint8_t DRIVER = 2;
const unsigned long GAP_MICROS = BIT_RATE > 19200 ? 1750 : 38500000 / BIT_RATE;

uint8_t frame[16], length;
unsigned long heardAt;
volatile uint32_t work;

uint16_t crcOf(uint8_t count) {
  uint16_t crc = 0xffff;
  for (uint8_t at = 0; at < count; at++) crc = _crc16_update(crc, frame[at]);
  return crc;
}

void answer() {
  frame[2] = 2, frame[3] = 0, frame[4] = 100;
  uint16_t crc = crcOf(5);
  frame[5] = crc, frame[6] = crc >> 8;
  digitalWrite(DRIVER, HIGH);
  Serial.write(frame, 7);
  Serial.flush();
  digitalWrite(DRIVER, LOW);
}

void setup() {
  pinMode(DRIVER, OUTPUT);
  Serial.begin(BIT_RATE, SERIAL_8E1);
}

void loop() {
  while (Serial.available()) {
    frame[length++ % sizeof frame] = Serial.read();
    heardAt = micros();
  }
  if (length && micros() - heardAt > GAP_MICROS) {
    if (length == 8 && frame[0] == 17 && frame[1] == 3 && !crcOf(8)) answer();
    length = 0;
  }
#ifdef WORKS
  work = work * 5 + millis();
#endif
#ifdef SLEEPS
  sleep_mode();
#endif
}
