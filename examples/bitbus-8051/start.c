/* The descriptor, the start-up code and the system calls of one task. It takes the place of SDCC's own start-up. */
#include "rmx51.h"

#ifndef RMX_FUNCTION_ID
#define RMX_FUNCTION_ID 0x80
#endif
/* Of an initial task. One that CREATE_TASK starts has a buffer for its stack. */
#ifndef RMX_STACK_BYTES
#define RMX_STACK_BYTES 20
#endif
/* Bit n stands for interrupt n. */
#ifndef RMX_INTERRUPTS
#define RMX_INTERRUPTS 0
#endif

#define RQALLOCATE 0x0100
#define RQCREATETASK 0x0103
#define RQDEALLOCATE 0x0106
#define RQDELETETASK 0x0109
#define RQDISABLEINTERRUPT 0x010C
#define RQENABLEINTERRUPT 0x010F
#define RQGETFUNCTIONIDS 0x0112
#define RQSENDMESSAGE 0x0115
#define RQSETINTERVAL 0x0118
#define RQWAIT 0x011B

__xdata uint16_t rq_message;

/* The linker lays out these areas in this order, so the descriptor comes first and the library sets the variables. */
void rmx_start(void) __naked {
  __asm
    .globl __mcs51_genXINIT
    .globl __mcs51_genXRAMCLEAR
    .area HOME (CODE)
    .db 0xAA, 0x55
    .db 0xFF, 0xF5 ; the code begins 11 bytes on
    .db RMX_STACK_BYTES, RMX_FUNCTION_ID, ((4 + RMX_BANK) << 4) + RMX_PRIORITY
    .db 0, RMX_INTERRUPTS
    .db 0xFF, 0xFF ; no descriptor follows
    ljmp rmx_initialise
    .area GSINIT0 (CODE)
rmx_initialise:
    .area GSFINAL (CODE)
    lcall _task
    mov a, 0x30
    lcall RQDELETETASK

    ; Keeps the linker out of the register banks and of the bits that belong to the firmware.
    .area RMX_BANKS (ABS, DATA)
    .org 0
    .ds 0x20
    .area BSEG (BIT)
    .ds 0x48
    .area CSEG (CODE)
  __endasm;
}

/* SDCC passes a first argument, and takes a result, in DPL and DPH. */
#pragma disable_warning 85

uint8_t rq_wait_packed(uint16_t ticks_and_events) RMX_USING __naked {
  __asm
    mov a, dpl
    mov b, dph
    lcall RQWAIT
    mov b, a
    jnb acc.0, 1$
    mov dptr, #_rq_message
    mov a, r7
    movx @dptr, a
    inc dptr
    mov a, r6
    movx @dptr, a
1$: mov dpl, b
    ret
  __endasm;
}

#define WITH_BYTE(call) __asm__("mov a, dpl\n lcall " TEXT(call) "\n mov dpl, a\n ret")
#define WITH_POINTER(call) __asm__("lcall " TEXT(call) "\n mov dpl, a\n ret")
#define TEXT(value) #value

buffer_t rq_allocate(void) RMX_USING __naked { WITH_BYTE(RQALLOCATE); }
void rq_deallocate(buffer_t buffer) RMX_USING __naked { WITH_BYTE(RQDEALLOCATE); }
uint8_t rq_delete_task(uint8_t id) RMX_USING __naked { WITH_BYTE(RQDELETETASK); }
void rq_disable_interrupt(uint8_t number) RMX_USING __naked { WITH_BYTE(RQDISABLEINTERRUPT); }
void rq_enable_interrupt(uint8_t number) RMX_USING __naked { WITH_BYTE(RQENABLEINTERRUPT); }
void rq_set_interval(uint8_t ticks) RMX_USING __naked { WITH_BYTE(RQSETINTERVAL); }
uint8_t rq_create_task(const __code void *descriptor) RMX_USING __naked { WITH_POINTER(RQCREATETASK); }
void rq_get_function_ids(__xdata uint8_t *eight_bytes) RMX_USING __naked { WITH_POINTER(RQGETFUNCTIONIDS); }
void rq_send_external(__xdata struct message *message) RMX_USING __naked { WITH_POINTER(RQSENDMESSAGE); }

void rq_send_buffer(buffer_t buffer) RMX_USING __naked {
  __asm__("mov dph, #0");
  WITH_POINTER(RQSENDMESSAGE);
}
