#include <algorithm>
#include <csignal>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>
#include <utility>

#include <homonym/internal/runtime/cli/line_editor.hpp>
#include <homonym/internal/runtime/cli/terminal.hpp>

namespace homonym {
namespace {

constexpr char control(char letter) {
  return static_cast<char>(letter - 'A' + 1);
}

/// Ctrl-D does the same, but also ends the input.
constexpr char forward_delete = '\x1f';

/// While it lives, each key comes at once and is not shown.
class raw_terminal {
public:
  raw_terminal() {
    tcgetattr(STDIN_FILENO, &usual_);
    enter();
  }
  raw_terminal(const raw_terminal&) = delete;
  raw_terminal& operator=(const raw_terminal&) = delete;
  ~raw_terminal() { tcsetattr(STDIN_FILENO, TCSANOW, &usual_); }

  /// Does what the terminal would, but leaves it in order meanwhile.
  void send(int signal) {
    tcsetattr(STDIN_FILENO, TCSANOW, &usual_);
    kill(0, signal);
    enter();
  }

private:
  void enter() {
    auto raw = usual_;
    raw.c_lflag &= ~static_cast<tcflag_t>(ICANON | ECHO | ISIG);
    raw.c_cc[VMIN] = 1;
    tcsetattr(STDIN_FILENO, TCSANOW, &raw);
  }

  termios usual_{};
};

std::optional<char> next_byte() {
  char byte = 0;
  return ::read(STDIN_FILENO, &byte, 1) == 1 ? std::optional{byte} : std::nullopt;
}

/// An arrow, Home or End comes as the control key that does the same, and an unknown sequence as 0.
std::optional<char> next_key() {
  const auto first = next_byte();
  if (first != '\x1b')
    return first;
  std::string sequence(1, next_byte().value_or('~'));
  while ((sequence == "[" || sequence == "O" || sequence.back() < '@') && sequence.size() < 16 &&
         (sequence[0] == '[' || sequence[0] == 'O'))
    sequence += next_byte().value_or('~');
  constexpr std::string_view endings = "ABCDHF";
  if (const auto known = endings.find(sequence.back());
      sequence.size() == 2 && known != endings.npos)
    return control(std::string_view{"PNFBAE"}[known]);
  return sequence == "[3~" ? forward_delete : '\0';
}

bool continues_a_character(char byte) {
  return (static_cast<unsigned char>(byte) & 0xc0U) == 0x80U;
}

/// A line as the text before the cursor and the text after it.
struct edited_line {
  std::string before;
  std::string after;

  std::string take_last() {
    auto start = before.size();
    while (start > 0 && continues_a_character(before[--start])) {
    }
    auto taken = before.substr(start);
    before.resize(start);
    return taken;
  }

  std::string take_next() {
    std::size_t end = after.empty() ? 0 : 1;
    while (end < after.size() && continues_a_character(after[end]))
      ++end;
    auto taken = after.substr(0, end);
    after.erase(0, end);
    return taken;
  }

  /// Shows as much around the cursor as fits into one row.
  void show(std::string_view prompt) const {
    winsize window{};
    ioctl(STDOUT_FILENO, TIOCGWINSZ, &window);
    const auto room =
        std::max<std::size_t>(window.ws_col > 0 ? window.ws_col : 80, prompt.size() + 2) -
        prompt.size() - 1;
    auto left = std::string_view{before}.substr(before.size() - std::min(before.size(), room));
    while (!left.empty() && continues_a_character(left.front()))
      left.remove_prefix(1);
    auto fitting = std::min(after.size(), room - left.size());
    while (continues_a_character(after[fitting]) && fitting > 0)
      --fitting;
    const auto head = '\r' + std::string{prompt} + std::string{left};
    print_result(head + after.substr(0, fitting) + "\x1b[K" + head);
  }

  void edit(char key) {
    if (key == control('B'))
      after.insert(0, take_last());
    else if (key == control('F'))
      before += take_next();
    else if (key == control('A'))
      after.insert(0, std::exchange(before, ""));
    else if (key == control('E'))
      before += std::exchange(after, "");
    else if (key == control('H') || key == '\x7f')
      take_last();
    else if (key == control('D'))
      take_next();
    else if (key == control('U'))
      before.clear();
    else if (key == control('W'))
      before.resize(before.rfind(' ', before.find_last_not_of(' ')) + 1);
    else if (key == '\t' || static_cast<unsigned char>(key) >= ' ')
      before += key == '\t' ? ' ' : key;
  }
};

} // namespace

bool line_editor::is_possible() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDIN_FILENO) != 0 && isatty(STDOUT_FILENO) != 0 && terminal != nullptr &&
         terminal != std::string_view{"dumb"};
}

std::optional<std::string> line_editor::read(std::string_view prompt, std::size_t most_bytes) {
  raw_terminal terminal;
  edited_line line;
  for (auto recalled = history_.size();;) {
    line.show(prompt);
    const auto typed = next_key();
    if (!typed || (typed == control('D') && line.before.empty() && line.after.empty()))
      return std::nullopt;
    const char key = *typed;
    if (key == '\n' || key == '\r')
      break;
    if (key == control('C') || key == control('Z'))
      terminal.send(key == control('C') ? SIGINT : SIGTSTP);
    else if (key == control('P') && recalled > 0)
      line = {history_[--recalled]};
    else if (key == control('N') && recalled < history_.size())
      line = {++recalled < history_.size() ? history_[recalled] : ""};
    else
      line.edit(key == forward_delete ? control('D') : key);
    if (line.before.size() + line.after.size() > most_bytes)
      line.take_last();
  }
  const auto whole = line.before + line.after;
  print_result('\r' + std::string{prompt} + whole + "\x1b[K\n");
  if (!whole.empty() && (history_.empty() || history_.back() != whole))
    history_.push_back(whole);
  if (history_.size() > most_remembered)
    history_.erase(history_.begin());
  return whole;
}

} // namespace homonym
