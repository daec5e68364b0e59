// Runs launches sent by fake_cupy.py. Each array gets a heap block of its exact size, so the sanitizers see any
// access past its end. kernels.inc is the source that the backend handed to RawModule.
#include <map>
#include <string>
#include <type_traits>

#include "device.h"
// Keep this second: the kernels need the names above.
#include "kernels.inc"

namespace {

using Buffers = std::vector<std::vector<char>>;

struct Entry {
    std::string signature;
    std::function<void(Buffers&)> call;
};

template <class T>
std::string describe() {
    using Value = std::remove_pointer_t<T>;
    const char* access = !std::is_pointer_v<T> ? "value" : std::is_const_v<Value> ? "in" : "out";
    return std::string(" ") + access + ":" + (std::is_signed_v<Value> ? "i" : "u") + std::to_string(sizeof(Value));
}

template <class T>
T argument(std::vector<char>& buffer) {
    if constexpr (std::is_pointer_v<T>) {
        return reinterpret_cast<T>(buffer.data());
    } else {
        return *reinterpret_cast<T*>(buffer.data());
    }
}

template <class... Parameters, size_t... index>
void call(void (*kernel)(Parameters...), Buffers& buffers, std::index_sequence<index...>) {
    kernel(argument<Parameters>(buffers[index])...);
}

template <class... Parameters>
Entry entry(void (*kernel)(Parameters...)) {
    return {(describe<Parameters>() + ...),
            [=](Buffers& buffers) { call(kernel, buffers, std::index_sequence_for<Parameters...>()); }};
}

void receive(void* data, size_t bytes) {
    if (bytes && std::fread(data, 1, bytes, stdin) != bytes) std::_Exit(0);
}

long long receive_number() {
    long long number;
    receive(&number, sizeof number);
    return number;
}

}  // namespace

int main() {
#define KERNEL(name) {#name, entry(name)},
    const std::vector<std::pair<std::string, Entry>> kernels{KERNELS};
    for (const auto& [name, kernel] : kernels) std::printf("%s%s;", name.c_str(), kernel.signature.c_str());
    std::printf("\n");
    for (;;) {
        std::fflush(stdout);
        const Entry& kernel = kernels.at(receive_number()).second;
        gridDim.x = receive_number();
        blockDim.x = receive_number();
        const size_t shared_bytes = receive_number();
        harness::random_numbers.seed(receive_number());
        Buffers buffers(receive_number());
        std::vector<bool> returned;
        for (auto& buffer : buffers) {
            returned.push_back(receive_number());
            buffer = std::vector<char>(receive_number());
            receive(buffer.data(), buffer.size());
        }
        harness::kernel = [&] { kernel.call(buffers); };
        std::vector<unsigned> blocks(gridDim.x);
        std::iota(blocks.begin(), blocks.end(), 0);
        std::shuffle(blocks.begin(), blocks.end(), harness::random_numbers);
        for (unsigned block : blocks) {
            blockIdx.x = block;
            harness::run_block(shared_bytes);
        }
        std::putchar('!');
        for (size_t index = 0; index < buffers.size(); index++) {
            if (returned[index] && !buffers[index].empty())
                std::fwrite(buffers[index].data(), 1, buffers[index].size(), stdout);
        }
    }
}
