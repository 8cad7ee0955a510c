// Threads for the shares of a long spectrum.
#pragma once

#include <algorithm>
#include <atomic>
#include <drudefit/detail/shares.hpp>
#include <system_error>
#include <thread>
#include <vector>

// They live for one pass, so none is left to trouble a fork or the end of the interpreter.
inline drudefit::detail::Runner on_threads(std::size_t most) {
  if (most < 2) return {};
  return [most](std::size_t count, const std::function<void(std::size_t)>& task) {
    std::atomic<std::size_t> next{0};
    const auto work = [&] {
      for (std::size_t i = next++; i < count; i = next++) task(i);
    };
    std::vector<std::thread> helpers;
    helpers.reserve(count);
    try {
      while (helpers.size() + 1 < std::min(most, count)) helpers.emplace_back(work);
    } catch (const std::system_error&) {  // the threads that did start take on the rest
    }
    work();
    for (std::thread& helper : helpers) helper.join();
  };
}
