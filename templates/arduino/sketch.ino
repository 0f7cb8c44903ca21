// A Modbus RTU slave for an Uno, a Nano or a Mega, with an RS-485 transceiver on Serial.
//
//   input register 0     the voltage on A0, from 0 to 1023
//   input register 1     the same, from 0 to the full scale
//   holding register 0   the LED: 0 or 1
//   holding register 1   the full scale, up to 255, which is kept in the EEPROM
#include <EEPROM.h>

const uint8_t SLAVE_ADDRESS = 17;
const uint32_t BIT_RATE = 9600;
const uint8_t DRIVER_PIN = 2;  // To the transceiver's DE and /RE.
const int FULL_SCALE_CELL = 0;  // One byte, so a power cut cannot leave half of a value.

// Frames are 3.5 characters apart, or 1750 us at high rates. A byte is read just before it ends, hence the extra half.
const uint32_t CHARACTER_US = 11000000 / BIT_RATE;
const uint32_t SILENCE_US = (BIT_RATE > 19200 ? 1750 : CHARACTER_US * 7 / 2) + CHARACTER_US / 2;

const uint8_t BROADCAST = 0;
const uint8_t REGISTERS = 2;  // In each table.
enum { READ_HOLDING = 3, READ_INPUT = 4, WRITE_HOLDING = 6 };
enum { ILLEGAL_FUNCTION = 1, ILLEGAL_ADDRESS = 2, ILLEGAL_VALUE = 3 };

uint8_t frame[256];  // The request, and then the reply.

uint16_t inputRegister(uint16_t address) {
  uint32_t reading = analogRead(A0);
  return address == 0 ? reading : reading * EEPROM.read(FULL_SCALE_CELL) / 1023;
}

uint16_t holdingRegister(uint16_t address) {
  return address == 0 ? digitalRead(LED_BUILTIN) : EEPROM.read(FULL_SCALE_CELL);
}

// Each of these three leaves its reply in `frame`, and gives its length without the CRC.
size_t refuse(uint8_t exception) {
  frame[1] |= 0x80;
  frame[2] = exception;
  return 3;
}

size_t readRegisters(uint8_t function, uint16_t first, uint16_t count) {
  if (count < 1 || count > 125) return refuse(ILLEGAL_VALUE);
  if (first >= REGISTERS || count > REGISTERS - first) return refuse(ILLEGAL_ADDRESS);
  size_t length = 2;
  frame[length++] = 2 * count;
  for (uint16_t address = first; address < first + count; address++) {
    uint16_t value = function == READ_INPUT ? inputRegister(address) : holdingRegister(address);
    frame[length++] = highByte(value);
    frame[length++] = lowByte(value);
  }
  return length;
}

size_t writeRegister(uint16_t address, uint16_t value) {
  if (address >= REGISTERS) return refuse(ILLEGAL_ADDRESS);
  if (value > (address == 0 ? 1 : 255)) return refuse(ILLEGAL_VALUE);
  if (address == 0) digitalWrite(LED_BUILTIN, value);
  else EEPROM.update(FULL_SCALE_CELL, value);
  return 6;  // The reply repeats the request.
}

size_t answer(size_t length) {
  uint8_t function = frame[1];
  if (function != READ_HOLDING && function != READ_INPUT && function != WRITE_HOLDING) return refuse(ILLEGAL_FUNCTION);
  if (length != 8) return refuse(ILLEGAL_VALUE);
  uint16_t address = word(frame[2], frame[3]);
  uint16_t number = word(frame[4], frame[5]);
  return function == WRITE_HOLDING ? writeRegister(address, number) : readRegisters(function, address, number);
}

// Over a whole frame, with its own CRC, this gives 0.
uint16_t crcOf(size_t length) {
  uint16_t crc = 0xFFFF;
  for (size_t at = 0; at < length; at++) {
    crc ^= frame[at];
    for (uint8_t bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xA001 : crc >> 1;
  }
  return crc;
}

// Gives the length of the next frame, or 0 if there is none or it is too long.
size_t receive() {
  if (!Serial.available()) return 0;
  size_t length = 0;
  uint32_t heardAt = micros();
  while (Serial.available() || micros() - heardAt < SILENCE_US) {
    if (!Serial.available()) continue;
    uint8_t received = Serial.read();
    heardAt = micros();
    if (length < sizeof frame) frame[length] = received;
    if (length <= sizeof frame) length++;
  }
  return length <= sizeof frame ? length : 0;
}

void send(size_t length) {
  uint16_t crc = crcOf(length);
  frame[length++] = lowByte(crc);
  frame[length++] = highByte(crc);
  digitalWrite(DRIVER_PIN, HIGH);
  Serial.write(frame, length);
  Serial.flush();  // Waits for TXC, which is set when the last stop bit has left.
  digitalWrite(DRIVER_PIN, LOW);
}

void setup() {
  pinMode(DRIVER_PIN, OUTPUT);
  pinMode(LED_BUILTIN, OUTPUT);
  Serial.begin(BIT_RATE, SERIAL_8E1);
}

void loop() {
  size_t length = receive();
  if (length < 4 || crcOf(length) != 0) return;
  if (frame[0] != SLAVE_ADDRESS && frame[0] != BROADCAST) return;
  if (frame[1] & 0x80) return;  // An exception is never a request.
  length = answer(length);
  if (frame[0] != BROADCAST) send(length);
}
