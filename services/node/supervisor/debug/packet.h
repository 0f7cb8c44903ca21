/*
 * The packets of gdb's remote protocol. They pass through two pipes, which ../../linux/gdb-relay.ts joins to gdb's
 * connection. The connection outlasts a power cut, but each power-on starts a new supervisor. So nothing here may
 * depend on what gdb negotiated earlier.
 */
#pragma once

#include "core/base.h"

enum { FROM_GDB = 5, TO_GDB = 6 };

/* The longest packet that gdb is told to send, and the most data in one of ours. */
#define MAX_PACKET 8192
#define MAX_DATA (MAX_PACKET / 2 - 16)

/* Blocks until a packet comes. Returns NULL if gdb has gone. The supervisor exits if the host has gone. */
char *packet_receive(void);

/* Whether gdb has sent Ctrl-C since its last packet, or has gone. Call it only while the program is not stopped. */
bool packet_is_interrupted(void);

void packet_send(const char *format, ...) PRINTF(1, 2);

/* These send a prefix, and then at most MAX_DATA bytes. */
void packet_send_hex(const char *prefix, const void *bytes, size_t size);
void packet_send_binary(const char *prefix, const void *bytes, size_t size);

/* Shows text in gdb. That is allowed only while it waits for a stop, or for the answer to `monitor`. */
void packet_print(const void *text, size_t length);

/* `text` needs room for twice the size, and one more. */
void hex_encode(char *text, const void *bytes, size_t size);

/* Returns whether the text is exactly that many bytes. */
bool hex_decode(const char *text, void *bytes, size_t size);

/* Reads a number in hex, and moves past it and the separator after it. */
uint64_t hex_take(char **text);

/* Returns what follows the prefix, or NULL if the text does not begin with it. */
char *text_after(char *text, const char *prefix);
