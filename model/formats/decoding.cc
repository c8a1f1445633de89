#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <new>
#include <utility>
#include <vector>

#include "model/formats/byte_source.h"
#include "model/formats/size_limits.h"

namespace pierce::internal {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kChunk = std::size_t{64} << 10;
constexpr std::size_t kMagicSize = 8;
constexpr int kGzipWindow = MAX_WBITS + 16;  // zlib's code for "with a gzip header"

// Lets the first bytes of a source be looked at and then read.
class PeekedSource : public ByteSource {
 public:
  explicit PeekedSource(std::unique_ptr<ByteSource> source) : source_(std::move(source)) {
    std::array<char, kMagicSize> bytes{};
    while (head_.size() < kMagicSize && !ended_) {
      const std::size_t count = source_->read(std::span(bytes).subspan(head_.size()));
      head_.append(bytes.data() + head_.size(), count);
      ended_ = count == 0;
    }
  }

  std::string_view head() const { return head_; }

  std::size_t read(std::span<char> buffer) override {
    if (head_.empty()) return ended_ ? 0 : source_->read(buffer);
    const std::size_t count = head_.copy(buffer.data(), buffer.size());
    head_.erase(0, count);
    return count;
  }

 private:
  std::unique_ptr<ByteSource> source_;
  std::string head_;
  bool ended_ = false;
};

class GzipSource : public ByteSource {
 public:
  explicit GzipSource(std::unique_ptr<ByteSource> source) : source_(std::move(source)) {
    if (inflateInit2(&stream_, kGzipWindow) != Z_OK) throw std::bad_alloc();
  }
  GzipSource(const GzipSource&) = delete;
  GzipSource& operator=(const GzipSource&) = delete;
  ~GzipSource() override { inflateEnd(&stream_); }

  std::size_t read(std::span<char> buffer) override {
    const auto room = static_cast<uInt>(std::min(buffer.size(), kChunk));
    stream_.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream_.avail_out = room;
    while (stream_.avail_out == room && !has_ended_ && has_input()) inflate_some();
    given_ += room - stream_.avail_out;
    if (given_ > kFreeExpansion + kLargestExpansion * taken_) {
      throw SourceError(fmt::format("the gzip data expands more than {} times; unpack it first",
                                    kLargestExpansion));
    }
    return room - stream_.avail_out;
  }

 private:
  bool has_input() {
    if (stream_.avail_in > 0) return true;
    stream_.next_in = reinterpret_cast<Bytef*>(input_.data());
    stream_.avail_in = static_cast<uInt>(source_->read(input_));
    if (stream_.avail_in == 0 && !between_members_) {
      throw SourceError("the gzip data ends early: the file is truncated");
    }
    return stream_.avail_in > 0;
  }

  // A gzip file is any number of members, and archivers pad it with zeros. Like gzip itself, this
  // passes over all from the first byte on that cannot start a member.
  void inflate_some() {
    constexpr Bytef kFirstMagicByte = 0x1F;
    has_ended_ |= between_members_ && *stream_.next_in != 0 && *stream_.next_in != kFirstMagicByte;
    if (has_ended_) return;
    if (between_members_ && *stream_.next_in == 0) {
      ++stream_.next_in;
      --stream_.avail_in;
      return;
    }
    const uInt before = stream_.avail_in;
    const int code = inflate(&stream_, Z_NO_FLUSH);
    taken_ += before - stream_.avail_in;
    if (code == Z_MEM_ERROR) throw std::bad_alloc();
    if (code != Z_OK && code != Z_STREAM_END) {
      throw SourceError(fmt::format("the gzip data is damaged: {}",
                                    stream_.msg != nullptr ? stream_.msg : zError(code)));
    }
    between_members_ = code == Z_STREAM_END;
    if (between_members_) inflateReset(&stream_);
  }

  std::unique_ptr<ByteSource> source_;
  std::vector<char> input_ = std::vector<char>(kChunk);
  z_stream stream_{};
  bool between_members_ = false;
  bool has_ended_ = false;
  std::uint64_t taken_ = 0;
  std::uint64_t given_ = 0;
};

struct WideEncoding {
  std::size_t width = 1;
  bool big_endian = false;
};

// UTF-16 or UTF-32 as UTF-8. Characters beyond the basic plane can only be part of a comment or of
// a mistake, so they need not come out right.
class WideSource : public ByteSource {
 public:
  WideSource(std::unique_ptr<ByteSource> source, WideEncoding encoding)
      : source_(std::move(source)), encoding_(encoding) {}

  std::size_t read(std::span<char> buffer) override {
    while (used_ == text_.size()) {
      if (!refill()) return 0;
    }
    const std::size_t count = text_.copy(buffer.data(), buffer.size(), used_);
    used_ += count;
    return count;
  }

 private:
  bool refill() {
    const std::size_t count = source_->read(input_);
    if (count == 0 && unit_bytes_ > 0) {
      throw SourceError("the text ends in the middle of a character: the file is truncated");
    }
    text_.clear();
    used_ = 0;
    for (const char c : std::span(input_).first(count)) {
      const std::uint32_t byte = static_cast<unsigned char>(c);
      unit_ = encoding_.big_endian ? unit_ << 8 | byte : unit_ | byte << (8 * unit_bytes_);
      if (++unit_bytes_ < encoding_.width) continue;
      append(std::exchange(unit_, 0));
      unit_bytes_ = 0;
    }
    return count > 0;
  }

  void append(std::uint32_t code) {
    if (code < 0x80) {
      text_ += static_cast<char>(code);
      return;
    }
    if (code < 0x800) {
      text_ += static_cast<char>(0xC0 | code >> 6);
    } else {
      code = std::min(code, 0xFFFDU);
      text_ += static_cast<char>(0xE0 | code >> 12);
      text_ += static_cast<char>(0x80 | (code >> 6 & 0x3F));
    }
    text_ += static_cast<char>(0x80 | (code & 0x3F));
  }

  std::unique_ptr<ByteSource> source_;
  WideEncoding encoding_;
  std::vector<char> input_ = std::vector<char>(kChunk);
  std::string text_;
  std::size_t used_ = 0;
  std::uint32_t unit_ = 0;
  std::size_t unit_bytes_ = 0;
};

// By the byte-order mark, or else by the zeros around a first character that is ASCII.
WideEncoding detect_encoding(std::string_view head) {
  if (head.starts_with("\xFF\xFE\0\0"sv)) return {4, false};
  if (head.starts_with("\0\0\xFE\xFF"sv)) return {4, true};
  if (head.starts_with("\xFF\xFE")) return {2, false};
  if (head.starts_with("\xFE\xFF")) return {2, true};
  if (head.size() < 4) return {};
  if (head[0] != 0 && head.substr(1, 3) == "\0\0\0"sv) return {4, false};
  if (head[3] != 0 && head.starts_with("\0\0\0"sv)) return {4, true};
  if (head[0] != 0 && head[1] == 0) return {2, false};
  if (head[0] == 0 && head[1] != 0) return {2, true};
  return {};
}

void refuse_other_containers(std::string_view head) {
  constexpr std::pair<std::string_view, std::string_view> kContainers[] = {
      {"PK\3\4", "zip"},    {"BZh", "bzip2"},
      {"\3757zXZ", "xz"},   {"\x28\xB5\x2F\xFD", "zstd"},
      {"7z\xBC\xAF", "7z"}, {"\x1F\x8B", "gzip inside gzip"}};
  for (const auto& [magic, name] : kContainers) {
    if (head.starts_with(magic)) {
      throw SourceError(fmt::format("the file is packed with {}; unpack it first", name));
    }
  }
}

class DecodingSource : public ByteSource {
 public:
  explicit DecodingSource(std::unique_ptr<ByteSource> source) : source_(std::move(source)) {}

  std::size_t read(std::span<char> buffer) override {
    if (!std::exchange(started_, true)) stack_decoders();
    return source_->read(buffer);
  }

 private:
  void stack_decoders() {
    auto bytes = std::make_unique<PeekedSource>(std::move(source_));
    if (bytes->head().starts_with("\x1F\x8B")) {
      bytes = std::make_unique<PeekedSource>(std::make_unique<GzipSource>(std::move(bytes)));
    }
    refuse_other_containers(bytes->head());
    const WideEncoding encoding = detect_encoding(bytes->head());
    source_ = std::move(bytes);
    if (encoding.width > 1) source_ = std::make_unique<WideSource>(std::move(source_), encoding);
  }

  std::unique_ptr<ByteSource> source_;
  bool started_ = false;
};

}  // namespace

std::unique_ptr<ByteSource> decode(std::unique_ptr<ByteSource> source) {
  return std::make_unique<DecodingSource>(std::move(source));
}

}  // namespace pierce::internal
