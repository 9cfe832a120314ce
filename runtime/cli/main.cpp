#include <homonym/simulation.hpp>

int main(int argc, char** argv) {
  return homonym::run_command_line(argc, argv);
}
