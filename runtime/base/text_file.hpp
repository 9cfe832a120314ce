#pragma once

#include <string>
#include <string_view>

namespace homonym {

/// The bytes of a file. Throws an `input_error` if it is missing or longer than `most_bytes`.
std::string read_file(const std::string& path, std::size_t most_bytes);

/// Turns a file as editors save it (UTF-8 or UTF-16, with or without a byte-order mark, with any
/// line ending) into UTF-8 with LF. Throws an `input_error` rather than guess a code page.
std::string decode_text(std::string bytes, std::string_view name);

/// Replaces a file. Throws an `environment_error`.
void write_file(const std::string& path, std::string_view contents);

/// The reason for the last failed system call.
std::string system_error_text();

} // namespace homonym
