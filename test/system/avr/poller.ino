// A Modbus RTU master for a Mega. It reads input register 0 of one slave, whose address is typed at Serial1.
#ifndef BIT_RATE
#define BIT_RATE 9600
#endif

const uint8_t DRIVER_PIN = 2;
const uint32_t PERIOD_MS = 500, TIMEOUT_MS = 200, SILENCE_MS = 7;

uint8_t slave = 17, frame[16];

uint16_t crcOf(size_t length) {
  uint16_t crc = 0xFFFF;
  for (size_t at = 0; at < length; at++) {
    crc ^= frame[at];
    for (uint8_t bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xA001 : crc >> 1;
  }
  return crc;
}

// Reads until the line has been silent for so long, or, once something has come, for the gap between frames.
size_t listen(uint32_t patienceMs) {
  size_t length = 0;
  for (uint32_t heardAt = millis(); millis() - heardAt < (length ? SILENCE_MS : patienceMs);) {
    if (!Serial.available()) continue;
    uint8_t received = Serial.read();
    if (length < sizeof frame) frame[length++] = received;
    heardAt = millis();
  }
  return length;
}

void poll() {
  listen(SILENCE_MS);
  const uint8_t request[] = {slave, 4, 0, 0, 0, 1};
  memcpy(frame, request, sizeof request);
  uint16_t crc = crcOf(6);
  frame[6] = lowByte(crc);
  frame[7] = highByte(crc);
  digitalWrite(DRIVER_PIN, HIGH);
  Serial.write(frame, 8);
  Serial.flush();
  digitalWrite(DRIVER_PIN, LOW);
  bool isGood = listen(TIMEOUT_MS) == 7 && crcOf(7) == 0 && frame[0] == slave;
  Serial1.print(slave);
  Serial1.print(isGood ? " has " : " is silent");
  if (isGood) Serial1.print(word(frame[3], frame[4]));
  Serial1.println();
}

void setup() {
  pinMode(DRIVER_PIN, OUTPUT);
  Serial.begin(BIT_RATE, SERIAL_8E1);
  Serial1.begin(115200);
}

void loop() {
  static uint32_t polledAt = 100 - PERIOD_MS;
  if (Serial1.available()) slave = Serial1.readStringUntil('\n').toInt();
  if (millis() - polledAt < PERIOD_MS) return;
  polledAt = millis();
  poll();
}
