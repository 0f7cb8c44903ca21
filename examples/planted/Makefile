CFLAGS = -g -O1 -Wall -Wextra -Werror -pthread

all: poller threads slave

slave: CFLAGS += -fsanitize=leak

%: %.c rtu.h
	$(CC) $(CFLAGS) $< -o $@
