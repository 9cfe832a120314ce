// bin/homonym of the bundle. It is linked statically, and starts the real command through the
// bundle's own loader, so that nothing is taken from the system around it.

#include <array>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <string>
#include <sys/auxv.h>
#include <unistd.h>
#include <vector>

namespace {

int fail(const std::string& what) {
  std::fprintf(stderr,
               "homonym: cannot use %s: %s; unpack the whole bundle, and keep bin/ beside lib/\n",
               what.c_str(), std::strerror(errno));
  return 4;
}

} // namespace

int main(int argc, char** argv) {
  // An empty image may have no /proc.
  std::array<char, PATH_MAX> self{};
  const auto* started_as =
      reinterpret_cast<const char*>(getauxval(AT_EXECFN)); // NOLINT(performance-no-int-to-ptr)
  if (realpath(started_as, self.data()) == nullptr &&
      realpath("/proc/self/exe", self.data()) == nullptr)
    return fail(started_as);
  std::string libraries = self.data();
  libraries.replace(libraries.rfind('/'), std::string::npos, "/../lib/");

  // What the image preloads was built for its own C library. The command puts this back.
  if (const char* preloaded = std::getenv("LD_PRELOAD")) {
    setenv("HOMONYM_LD_PRELOAD", preloaded, 1);
    unsetenv("LD_PRELOAD");
  }

  // The loader's file is called homonym, since `ps` and `pkill` go by that name. It gets the
  // libraries by a flag, since LD_LIBRARY_PATH would reach the user's commands.
  const auto loader = libraries + "homonym";
  const auto command = libraries + "command";
  std::vector<const char*> words{"homonym", "--inhibit-cache", "--library-path", "$ORIGIN",
                                 "--argv0", self.data(),       command.c_str()};
  words.insert(words.end(), argv + (argc > 0 ? 1 : 0), argv + argc + 1);
  execv(loader.c_str(), const_cast<char* const*>(words.data()));
  return fail(loader);
}
