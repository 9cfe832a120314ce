// For LD_PRELOAD: makes the disk or the resolver slow, and moves a name. It is steered by files in
// $HOMONYM_FAULTS, and by $HOMONYM_DIE_AT_STEP, which counts syncs, renames and removals.

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <dlfcn.h>
#include <fstream>
#include <netdb.h>
#include <string>
#include <thread>
#include <unistd.h>

namespace {

void wait_while_there_is(const char* name) {
  static const char* const folder = std::getenv("HOMONYM_FAULTS");
  while (folder != nullptr && access((std::string{folder} + '/' + name).c_str(), F_OK) == 0)
    std::this_thread::sleep_for(std::chrono::milliseconds{5});
}

void take_step() {
  static const char* const fatal = std::getenv("HOMONYM_DIE_AT_STEP");
  static std::atomic<long> steps = 0;
  if (fatal != nullptr && ++steps == std::atol(fatal))
    raise(SIGKILL);
}

void delay_sync() {
  take_step();
  wait_while_there_is("hung-sync");
}

template <auto& Function>
auto real(const char* name) {
  static const auto found = reinterpret_cast<decltype(&Function)>(dlsym(RTLD_NEXT, name));
  return found;
}

} // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

int fsync(int file) {
  delay_sync();
  return real<fsync>("fsync")(file);
}

int fdatasync(int file) {
  delay_sync();
  return real<fdatasync>("fdatasync")(file);
}

int rename(const char* from, const char* to) noexcept {
  take_step();
  return real<rename>("rename")(from, to);
}

int unlink(const char* path) noexcept {
  take_step();
  return real<unlink>("unlink")(path);
}

ssize_t pread64(int file, void* into, size_t count, off64_t offset) {
  wait_while_there_is("hung-read");
  return real<pread64>("pread64")(file, into, count, offset);
}

int getaddrinfo(const char* host, const char* port, const addrinfo* hints, addrinfo** found) {
  if (host != nullptr && std::string_view{host} == "moving.invalid") {
    std::string address;
    std::ifstream{std::string{std::getenv("HOMONYM_FAULTS")} + "/addresses"} >> address;
    return address.empty() ? EAI_AGAIN
                           : real<getaddrinfo>("getaddrinfo")(address.c_str(), port, hints, found);
  }
  if (host == nullptr || std::string_view{host} != "slow.invalid")
    return real<getaddrinfo>("getaddrinfo")(host, port, hints, found);
  wait_while_there_is("hung-lookup");
  return EAI_NONAME;
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
