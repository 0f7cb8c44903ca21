/* The port's entries in /dev and /sys, which are those of a USB adapter. */
#pragma once

#include "core/base.h"

void node_create(const char *device, const char *cwd);
void node_plug_in(void);
void node_unplug(void);
bool node_is_plugged_in(void);

/* Opens the ordinary file that stands for the device in /dev. */
int node_open_placeholder(void);
