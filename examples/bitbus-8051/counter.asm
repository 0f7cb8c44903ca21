; Counts pulses on the EXT INT pin, shows the count on port C, and gives it to any order. For as31.

        .equ RQSENDMESSAGE, 0x0115
        .equ RQWAIT, 0x011B
        .equ PORT_C, 0xFFC2
        .equ COUNT, 0x29        ; 29 to 2F are the user's

        .org 0x1000             ; where the firmware looks for the first descriptor
itd:    .word 0xAA55
        .word itd - start + 0x10000
        .byte 4                 ; bytes of stack
        .byte 0x81              ; function id
        .byte 0x02              ; any register bank, priority 2
        .word 0x0004            ; external interrupt 1
        .word 0xFFFF            ; no descriptor follows

start:  mov COUNT, #0
wait:   mov a, #3               ; a message or an interrupt
        mov b, #0xFF            ; with no time-out
        lcall RQWAIT
        mov r2, a
        jnb acc.1, order
        inc COUNT
        mov a, COUNT
        mov dptr, #PORT_C
        movx @dptr, a

order:  mov a, r2
        jnb acc.0, wait
        mov a, r7               ; the order's buffer, which takes the reply
        mov dpl, a
        mov dph, #0
        add a, #2
        mov r0, a
        mov @r0, #8             ; length
        inc r0
        mov a, @r0
        orl a, #0x80            ; a reply
        mov @r0, a
        inc r0
        inc r0
        inc r0
        mov @r0, #0             ; response
        inc r0
        mov @r0, COUNT
        lcall RQSENDMESSAGE
        sjmp wait
