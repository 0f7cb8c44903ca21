"""A process, its child and a daemon that is its grandchild. Each prints its real id, and ignores polite signals."""
import os, re, signal, time

for number in signal.SIGHUP, signal.SIGINT, signal.SIGTERM:
    signal.signal(number, signal.SIG_IGN)

if os.fork() != 0 and os.fork() == 0:
    os.setsid()
    if os.fork() != 0:
        os._exit(0)

# Only the lines that begin with NS hold the machine's own ids.
real_id = re.search(r"NSpid:\s+(\d+)", open("/proc/self/status").read())[1]
os.write(1, f"process {real_id}\n".encode())
while True:
    time.sleep(0.01)
