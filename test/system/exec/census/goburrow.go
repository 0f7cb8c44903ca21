// Reads two registers with goburrow/modbus.
package main

import (
	"encoding/binary"
	"fmt"
	"log"
	"os"
	"runtime"

	"github.com/goburrow/modbus"
)

func main() {
	handler := modbus.NewRTUClientHandler(os.Args[1])
	handler.BaudRate = 9600
	handler.Parity = "N"
	handler.StopBits = 1
	handler.SlaveId = 17
	defer handler.Close()

	data, err := modbus.NewClient(handler).ReadHoldingRegisters(0, 2)
	if err != nil {
		log.Fatal(err)
	}
	// The collector stops every thread, which so short a program would otherwise never need.
	runtime.GC()
	fmt.Println("read", binary.BigEndian.Uint16(data), binary.BigEndian.Uint16(data[2:]))
}
