/* simavr-slave BINARY BIT_RATE SECONDS: polls an ATmega328P once a second under libsimavr. */
#include <avr_extint.h>
#include <avr_uart.h>
#include <sim_avr.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { CLOCK_HZ = 16000000 };

static const uint8_t REQUEST[] = {17, 3, 0, 0, 0, 1, 0x86, 0x9a};

static void count(avr_irq_t *irq, uint32_t value, void *bytes) {
  (void)irq, (void)value;
  ++*(int *)bytes;
}

/* Its UART queues these, and hands them over at the rate that the firmware has set. */
static avr_cycle_count_t send_request(avr_t *avr, avr_cycle_count_t when, void *input) {
  (void)avr;
  for (size_t at = 0; at < sizeof REQUEST; at++) avr_raise_irq(input, REQUEST[at]);
  return when + CLOCK_HZ;
}

/* Its own would sleep in real time. */
static void no_wait(avr_t *avr, avr_cycle_count_t cycles) { (void)avr, (void)cycles; }

int main(int argc, char **argv) {
  static uint8_t flash[0x8000];
  FILE *file = argc == 4 ? fopen(argv[1], "rb") : NULL;
  avr_t *avr = avr_make_mcu_by_name("atmega328p");
  uint32_t no_flags = 0;
  int bytes = 0;
  if (!file || !avr) return 2;
  avr_init(avr);
  avr->frequency = CLOCK_HZ;
  avr->sleep = no_wait;
  /* The driver's pin is also INT0, which it would otherwise poll at every cycle while that is low. */
  avr_extint_set_strict_lvl_trig(avr, 0, 0);
  avr_loadcode(avr, flash, fread(flash, 1, sizeof flash, file), 0);
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
  avr_irq_t *uart = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), 0);
  avr_irq_register_notify(uart + UART_IRQ_OUTPUT, count, &bytes);
  avr_cycle_timer_register(avr, CLOCK_HZ / 10, send_request, uart + UART_IRQ_INPUT);
  clock_t before = clock();
  for (avr_cycle_count_t last = atoll(argv[3]) * CLOCK_HZ; avr->cycle < last;) {
    int state = avr_run(avr);
    if (state == cpu_Crashed || state == cpu_Done) return 1;
  }
  printf("{\"seconds\": %f, \"bytes\": %d}\n", (double)(clock() - before) / CLOCKS_PER_SEC, bytes);
  return 0;
}
