/*
 * simavr CHIP HEX CYCLES [CYCLE PIN MILLIVOLTS]...
 * Runs a HEX under libsimavr at 16 MHz, and prints a line of "cycle what value" for each thing that it does.
 * The pin is named as in PD2, or as in ADC3 for a channel. chip.ts logs the same from our chip.
 */
#include <avr_adc.h>
#include <avr_ioport.h>
#include <avr_uart.h>
#include <sim_avr.h>
#include <sim_hex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { GPIOR0 = 0x3e, GPIOR1 = 0x4a, GPIOR2 = 0x4b, SUPPLY_MILLIVOLTS = 5000 };

static avr_t *avr;
static int is_done;

static void print(const char *what, unsigned value) {
  printf("%llu %s %u\n", (unsigned long long)avr->cycle, what, value);
}

static void on_write(avr_t *chip, avr_io_addr_t address, uint8_t value, void *what) {
  chip->data[address] = value;
  print(what, value);
  is_done |= address == GPIOR1;
}

static void on_byte(avr_irq_t *irq, uint32_t value, void *unused) {
  (void)irq, (void)unused;
  print("sent", value);
}

static void on_pin(avr_irq_t *irq, uint32_t value, void *name) {
  (void)irq;
  print(name, (value & 0xff) != 0);
}

static avr_cycle_count_t drive(avr_t *chip, avr_cycle_count_t when, void *given) {
  char **stimulus = given;
  const char *pin = stimulus[1];
  int millivolts = atoi(stimulus[2]);
  (void)when;
  if (pin[0] == 'A') avr_raise_irq(avr_io_getirq(chip, AVR_IOCTL_ADC_GETIRQ, atoi(pin + 3)), millivolts);
  else avr_raise_irq(avr_io_getirq(chip, AVR_IOCTL_IOPORT_GETIRQ(pin[1]), pin[2] - '0'), millivolts > 0);
  return 0;
}

/* Its own would sleep in real time. */
static void no_wait(avr_t *chip, avr_cycle_count_t cycles) { (void)chip, (void)cycles; }

static void no_log(avr_t *chip, const int level, const char *format, va_list args) {
  (void)chip, (void)level, (void)format, (void)args;
}

static void watch_pins(void) {
  static char names['L' - 'A' + 1][8][4];
  for (char port = 'A'; port <= 'L'; port++) {
    for (int bit = 0; bit < 8; bit++) {
      avr_irq_t *irq = avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ(port), bit);
      char *name = names[port - 'A'][bit];
      name[0] = 'P', name[1] = port, name[2] = '0' + bit;
      if (irq) avr_irq_register_notify(irq, on_pin, name);
    }
  }
}

int main(int argc, char **argv) {
  ihex_chunk_p chunks;
  uint32_t no_flags = 0;
  avr_global_logger_set(no_log);
  if (argc < 4 || !(avr = avr_make_mcu_by_name(argv[1]))) return 2;
  avr_init(avr);
  avr->frequency = 16000000;
  avr->vcc = avr->avcc = avr->aref = SUPPLY_MILLIVOLTS;
  avr->sleep = no_wait;
  int count = read_ihex_chunks(argv[2], &chunks);
  if (count < 1) return 2;
  for (int at = 0; at < count; at++) avr_loadcode(avr, chunks[at].data, chunks[at].size, chunks[at].baseaddr);
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
  avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), on_byte, NULL);
  avr_register_io_write(avr, GPIOR0, on_write, "mark");
  avr_register_io_write(avr, GPIOR1, on_write, "done");
  avr_register_io_write(avr, GPIOR2, on_write, "say");
  watch_pins();
  for (int at = 4; at + 2 < argc; at += 3) avr_cycle_timer_register(avr, atoll(argv[at]), drive, argv + at);
  for (avr_cycle_count_t last = atoll(argv[3]); !is_done && avr->cycle < last;) {
    int state = avr_run(avr);
    if (state == cpu_Crashed) return 1;
    if (state == cpu_Done) break;
  }
  return 0;
}
