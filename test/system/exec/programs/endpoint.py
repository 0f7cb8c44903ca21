"""Usage: endpoint.py serve|call WORD ADDRESS...

An address is HOST:PORT, a path, or @NAME for an abstract one. `serve` listens on each. Then, as `call` does, it sends
its word to each, and prints the error or the word that its own listener got.
"""
import errno, select, socket, sys, time

role, word, *addresses = sys.argv[1:]


def parse(address):
    if address[0] in "/@":
        return socket.AF_UNIX, address.replace("@", "\0", 1)
    host, port = address.split(":")
    return socket.AF_INET, (host, int(port))


def listen(address):
    family, name = parse(address)
    return socket.create_server(name, family=family)


listeners = {address: listen(address) for address in addresses if role == "serve"}
time.sleep(1)
for address in addresses:
    family, name = parse(address)
    with socket.socket(family) as client:
        error = client.connect_ex(name)
        if error:
            print(errno.errorcode[error])
            continue
        client.send(word.encode())
        print(listeners[address].accept()[0].recv(99).decode() if listeners else "connected")
if listeners:
    select.select(listeners.values(), [], [])
    print("a stranger called")
