// The C++ library's clocks, waits and file streams.
#include <chrono>
#include <condition_variable>
#include <fstream>
#include <iostream>
#include <thread>

using namespace std::chrono;

int main() {
  const auto start = steady_clock::now();
  std::fstream port("/dev/ttyUSB0");
  std::this_thread::sleep_for(10ms);
  port << "hi" << std::flush;
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable().wait_for(lock, 20ms);
  std::cout << duration_cast<milliseconds>(steady_clock::now() - start).count() << " ms\n";
  std::string line;
  std::getline(port, line, '\r');
  std::cout << line << "\n";
}
