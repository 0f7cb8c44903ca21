//! Reads two registers with the serial crate, in a thread that reports through a channel.
use serial::SerialPort;
use std::io::{Read, Write};
use std::sync::mpsc;
use std::time::Duration;
use std::{env, thread};

const REQUEST: [u8; 8] = [0x11, 3, 0, 0, 0, 2, 0xc6, 0x9b];

fn main() {
    let mut port = serial::open(&env::args().nth(1).unwrap()).unwrap();
    port.set_timeout(Duration::from_secs(1)).unwrap();
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut reply = [0; 9];
        port.write_all(&REQUEST).unwrap();
        port.read_exact(&mut reply).unwrap();
        sender.send(reply).unwrap();
    });
    let reply = receiver.recv_timeout(Duration::from_secs(2)).unwrap();
    let word = |at: usize| u16::from_be_bytes([reply[at], reply[at + 1]]);
    println!("read {} {}", word(3), word(5));
}
