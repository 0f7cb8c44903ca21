package main

import (
	"encoding/binary"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/goburrow/modbus"
)

func main() {
	handler := modbus.NewRTUClientHandler(os.Args[1])
	handler.BaudRate, handler.Parity, handler.StopBits, handler.SlaveId = 9600, "E", 1, 17
	client := modbus.NewClient(handler)
	for poll := 1; ; poll++ {
		data, err := client.ReadHoldingRegisters(0, 2)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%d: %d %d\n", poll, binary.BigEndian.Uint16(data), binary.BigEndian.Uint16(data[2:]))
		time.Sleep(time.Second)
	}
}
