/* iRMX 51 for SDCC. link.mjs builds a task with it: see the Makefile. */
#ifndef RMX51_H
#define RMX51_H

#include <stdint.h>

/*
 * A task may define these before it includes this file, or get them from `make TASK=-D...`:
 *
 *   RMX_PRIORITY     1 to 4; by default 4, the highest, which is RAC's too
 *   RMX_FUNCTION_ID  by default 0x80, 0x81 and so on, by the task's place in its image
 *   RMX_INTERRUPTS   bit n stands for interrupt n; by default none
 *   RMX_STACK_BYTES  by default 20; a task that CREATE_TASK starts has a buffer for its stack instead
 *   RMX_BANK         by default 4 less the priority, so that tasks which pre-empt each other differ
 *
 * For on-chip variables and SDCC's temporaries, a task borrows 29 to 2F and the banks above its own: 31 bytes at
 * priority 4, 23 at 3, 15 at 2 and 7 at 1. Up to 44 more are reserved by a data descriptor, which a board reads only
 * at a reset. __pdata is refused, since all tasks share P2.
 *
 * sprintf and vsprintf add about 3K of code, and a call takes 10 bytes of stack besides its values.
 */

/* Older tasks end each function's head with this. link.mjs now moves all of a task's code to its bank. */
#define RMX_USING

/* You write this. The task is deleted if it returns. */
void task(void);

/* Events for rq_wait, and bits of its result. */
#define EVENT_MESSAGE 0x01
#define EVENT_INTERRUPT 0x02
#define EVENT_INTERVAL 0x04
#define WAIT_FOREVER 0xFF

#define INTERRUPT_EXTERNAL_0 0
#define INTERRUPT_EXTERNAL_1 2
#define INTERRUPT_TIMER_1 3

/* Set for an external interrupt that a falling edge requests; clear, as after a reset, for one that a low pin does. */
__sbit __at(0x88) RQ_EDGE_0;
__sbit __at(0x8A) RQ_EDGE_1;

#define E_OK 0x00
#define E_EXIST 0x80
#define E_MAX_TASKS 0x81
#define E_REGS 0x82
#define E_FID 0x83
#define E_BUFFERS 0x84
#define E_PROTOCOL_ERROR 0x91
#define E_NO_DESTINATION_DEVICE 0x93

/* Bits of a message's flags. */
#define FLAG_REPLY 0x80
#define FLAG_SOURCE_EXTENSION 0x40
#define FLAG_DESTINATION_EXTENSION 0x20
#define FLAG_TRACK 0x10

#define HEADER_BYTES 7

struct message {
  uint8_t link[2];
  uint8_t length; /* HEADER_BYTES and the data */
  uint8_t flags;
  uint8_t node;
  uint8_t tasks; /* the source in the high four bits, the destination in the low */
  uint8_t command; /* in a reply, the response */
  uint8_t data[13];
};

/* A message in a system buffer, as every one from the bus is. */
typedef __idata struct message *buffer_t;

/* The iRCB 44/10's ports. A one pulls a pin low. */
#define PORT_A (*(volatile __xdata uint8_t *)0xFFC0)
#define PORT_B (*(volatile __xdata uint8_t *)0xFFC1)
#define PORT_C (*(volatile __xdata uint8_t *)0xFFC2)

#define RQTASKID (*(volatile __data uint8_t *)0x30)
#define RQTASKPRIORITY (*(volatile __data uint8_t *)0x31)
/* Minus the microseconds in a tick, high byte first. */
#define RQCLOCKUNIT ((volatile __data uint8_t *)0x32)
#define RQINITSTATUS (*(volatile __xdata uint8_t *)0x0000)

/* Where the last message that rq_wait took is. Below 256 it is in on-chip RAM. */
extern __xdata uint16_t rq_message;
#define RQ_BUFFER ((buffer_t)(uint8_t)rq_message)

/* Gives the events that have happened, with an interrupt's number in the high four bits; 0 after a time-out. */
#define rq_wait(events, ticks) rq_wait_packed((uint16_t)(ticks) << 8 | (uint8_t)(events))
uint8_t rq_wait_packed(uint16_t ticks_and_events);

buffer_t rq_allocate(void); /* 0 if there is none */
void rq_deallocate(buffer_t buffer);
void rq_send_buffer(buffer_t buffer);
void rq_send_external(__xdata struct message *message); /* to a task on this board */
uint8_t rq_create_task(const __code void *descriptor);
uint8_t rq_delete_task(uint8_t id);
void rq_disable_interrupt(uint8_t number);
void rq_enable_interrupt(uint8_t number);
void rq_get_function_ids(__xdata uint8_t *eight_bytes);
void rq_set_interval(uint8_t ticks);

#endif
