#pragma once

namespace homonym {

/// Joins lambdas into one visitor for the variants of this library.
template <class... Cases>
struct overloaded : Cases... {
  using Cases::operator()...;
};

template <class... Cases>
overloaded(Cases...) -> overloaded<Cases...>;

} // namespace homonym
