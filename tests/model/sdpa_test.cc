// SDPA's dialects and mistakes, and the text layer beneath every reader.

#include <unistd.h>
#include <zlib.h>

#include <bit>
#include <cmath>
#include <random>

#include "model/formats/plain_number.h"
#include "tests/model/files.h"

namespace pierce::testing {
namespace {

// min y0 + 1.5 y1  with  [y0 1; 1 y1] PSD,  2 y0 >= 1,  y0 + y1 <= 9  and y1 integer.
const std::string kHeader = "2\n2\n2 -2\n1 1.5\n";
const std::string kEntries =
    "0 1 1 2 -1\n0 2 1 1 1\n0 2 2 2 -9\n1 1 1 1 1\n1 2 1 1 2\n1 2 2 2 -1\n2 1 2 2 1\n2 2 2 2 -1\n";
const std::string kIntegers = "*INTEGER\n*2\n";
const std::string kClean = kHeader + kEntries + kIntegers;
constexpr std::string_view kSpelled =
    "min 0\ncost 1 in [0.5, inf]\ncost 1.5 in [-inf, inf] integer\n"
    "row -1*y0 -1*y1 in [-9, inf]\nblock 2: -1(1,0)=1 0(0,0)=1 1(1,1)=1\n";

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string widened(std::string_view text, std::size_t width, bool big_endian) {
  std::string bytes(text.size() * width, '\0');
  for (std::size_t i = 0; i < text.size(); ++i)
    bytes[i * width + (big_endian ? width - 1 : 0)] = text[i];
  return bytes;
}

std::string gzipped(std::string_view text) {
  const ScratchFolder folder;
  gzFile file = gzopen(folder.path("a").c_str(), "wb");
  gzwrite(file, text.data(), text.size());
  gzclose(file);
  return folder.read("a");
}

void expect_clean(std::initializer_list<std::string> variants) {
  for (const std::string& variant : variants) {
    std::string spelled;
    EXPECT_EQ(complaint([&] { spelled = spell(parse(variant)); }), "accepted") << variant;
    EXPECT_EQ(spelled, kSpelled) << variant;
  }
}

TEST(Sdpa, ReadsEveryDialectOfTheHeader) {
  const std::string rest = kEntries + kIntegers;
  expect_clean({
      kClean,
      "\"title\n* more\n# and more\n" + kClean,
      "2 = mDIM\n2 =nBLOCK 7\n(2, -2) = sizes of 2 blocks\n{+1.0,+1.5}\n" + rest,
      "2 variables\n* between\n2 blocks\n{2,-2} sizes\n\n1\n1.5D+00\n" + rest,
      "* integer variables are listed below\n*3 of them\n" + kClean,
  });
}

TEST(Sdpa, ReadsEveryDialectOfTheEntries) {
  expect_clean({
      replaced(kClean, "0 1 1 2 -1", "0 1 2 1 -1"),
      replaced(kClean, "0 1 1 2 -1", "0 1 1 2 -1\n0 1 2 1 -1"),
      replaced(kClean, "0 1 1 2 -1", "0 1 1 2 -0.1d1 * F0\n1 1 1 2 -0.0"),
      replaced(kClean, "2 1 2 2 1\n", "2.0 1.0 2e0 +2 +1e+0\n"),
      kHeader + replaced(kEntries, " ", ",") + kIntegers,
      kHeader + kEntries + "*INTEGERS*\n*2 \n* the end\n",
      kHeader + kEntries + "* integer\n* 2",
      kHeader + kIntegers + kEntries,
      "2\n3\n-1 2 -1\n1 1.5\n0 2 1 2 -1\n0 1 1 1 1\n0 3 1 1 -9\n1 2 1 1 1\n1 1 1 1 2\n"
      "1 3 1 1 -1\n2 2 2 2 1\n2 3 1 1 -1\n" +
          kIntegers,
  });
}

TEST(Sdpa, ReadsDenseFilesByTheirContent) {
  const std::string braced =
      "{ { {0,-1}, {-1,0} } {1,-9} }\n{ { {1,0}, {0,0} } {2,-1} }\n{ { {0,0}, {0,1} } {0,-1} }\n";
  expect_clean({
      kHeader + braced + kIntegers,
      kHeader + "0 -1\n-1 0\n1 -9\n1 0\n0 0\n2 -1\n0 0\n0 1\n0 -1\n" + kIntegers,
      kHeader + "0 -1 -1 0 1 -9 1 0 0 0 2 -1 0 0 0 1 0 -1\n" + kIntegers,
  });
  const std::string identity = "1 0 0 0 0\n0 1 0 0 0\n0 0 1 0 0\n0 0 0 1 0\n0 0 0 0 1\n";
  EXPECT_EQ(parse_file("1\n1\n5\n1\n" + identity + identity).format, Format::kDenseSdpa);
}

TEST(Text, KeepsALetterWhoseSecondByteIsABlankInLatin1) {
  std::string storage;
  EXPECT_EQ(internal::as_ascii("voil\xC3\xA0\xA0!", storage), "voil\xC3\xA0 !");
}

TEST(Sdpa, ReadsFilesAsEditorsSaveThem) {
  expect_clean({
      replaced(kClean, "\n", "\r\n"),
      replaced(kClean, "\n", "\r"),
      "\n\n" + replaced(replaced(kClean, " ", "\t"), "\n", " \n\n  "),
      "\xEF\xBB\xBF" + kClean,
      "\"K\xC3\xB6nig \xE9t\xE9\n" + kClean + "\x1A",
      replaced(replaced(kClean, " ", "\xC2\xA0"), "-", "\xE2\x88\x92"),
      "\xFF\xFE" + widened(kClean, 2, false),
      "\xFE\xFF" + widened(kClean, 2, true),
      widened(kClean, 2, false),
      widened(kClean, 4, true),
      gzipped(kClean),
      gzipped(kClean) + "\r\nsent by mail",
      gzipped(kHeader) + gzipped(kEntries + kIntegers) + std::string(9, '\0'),
      gzipped("\xFF\xFE" + widened(kClean, 2, false)),
  });
}

TEST(Sdpa, ReadsIndicators) {
  EXPECT_EQ(spell(parse("2\n1\n-1\n0 0\n1 1 1 1 1\n0 1 1 1 3\n-2 1 1 1 7\n")),
            "min 0\ncost 0 in [-inf, inf]\ncost 0 in [0, 1] integer\nrow 1*y0 in [3, inf] if y1\n");
}

TEST(Sdpa, KeepsEmptyPartsAndImpossibleRows) {
  EXPECT_EQ(spell(parse("1\n2\n1 -40000000\n2\n0 2 7 7 1\n")),
            "min 0\ncost 2 in [-inf, inf]\nrow in [1, inf]\nblock 1:\n");
  EXPECT_EQ(parse("1\n1\n-1\n0\n1 1 1 1 1e-300\n0 1 1 1 1e300\n").rows().size(), 1);
}

TEST(Sdpa, RefusesBadHeaders) {
  expect_refused({
      {"", 1, "empty"},
      {"my problem\n" + kClean, 1, "starts with VER and an SDPA file with a number"},
      {"2\n2\n", 2, "ends before all 2 block sizes"},
      {"-1\n", 1, "number of variables is '-1'"},
      {"99999999999999999999\n", 1, "from 0 to 50000000"},
      {"40000000\n1\n", 1, "GB of memory"},
      {"1\n1\n2000000000\n", 3, "block size"},
      {"1\n1\n0\n1\n", 3, "block size is 0"},
      {"2\n3\n2 -2\n1 1.5\n" + kEntries, 4, "3 block sizes are announced"},
      {"3\n2\n2 -2\n1 1.5\n" + kEntries, 5, "3 objective values are announced"},
      {"7\n2\n2 -2\n1 1.5\n" + kEntries, 5, "7 objective values are announced"},
      {"2\n2\n2 -2\n1 1,5\n", 4, "decimal comma"},
      {"1\n1\n2\n1,5\n", 4, "decimal comma"},
      {"2\n2\n2 -2\n1 nan\n", 4, "finite"},
  });
}

TEST(Sdpa, RefusesBadEntries) {
  const std::string start = kHeader + "0 1 1 1 1\n";
  expect_refused({
      {start + "3 1 1 1 1\n", 6, "matrix number is '3'"},
      {start + "1 3 1 1 1\n", 6, "block is '3'"},
      {start + "1 1 0 1 1\n", 6, "row is '0'"},
      {start + "1 1 1 4294967297 1\n", 6, "column is '4294967297'"},
      {start + "1 1 1.5 1 1\n", 6, "whole number"},
      {start + "1 2 1 2 1\n", 6, "diagonal"},
      {start + "1 1 1 1\n", 6, "has 4"},
      {start + "1 1 1 1 1 1\n", 6, "has 6"},
      {start + "1 1 1 1 0,5\n", 6, "decimal comma"},
      {start + "1 1 1 1 NaN\n", 6, "finite"},
      {start + "1 1 1 1 1e999\n", 6, "finite"},
      {start + "1 1 1 1 1.0e", 6, "finite"},
      {start + "-1 1 1 1 1\n", 6, "indicator"},
      {start + "-1 2 1 1 1\n-2 2 1 1 1\n", 7, "indicator already"},
      {start + "*INTEGER\n*3\n", 7, "only 2"},
      {start + "*INTEGER\n*x1\n", 7, "'x1'"},
      {start + "*INTEGER\n*1 2\n", 7, "one number"},
      {start + "*INTEGER 1 2\n", 6, "one number"},
      {start + "*RANK1\n*1\n", 7, "rank-one"},
      {kHeader + "{{{0,1},\n{2,0}}}\n", 6, "not symmetric"},
      {kHeader + "{{{0,1},{1,0}} {1,1}}\n", 5, "ends inside block 1 of matrix 1"},
      {"1\n1\n1\n1\n{{1}}\n{{1}}\n{{1}}\n", 7, "more numbers"},
      {"4\n1\n-2\n1 1 1 1\n1 1 3 3 1\n1 1 4 4 1\n", 5, "row is '3'"},
  });
}

TEST(Sdpa, RefusesDuplicatesInEveryStorage) {
  const std::string dense = "1\n1\n3\n1\n1 1 1 1 1\n1 1 1 2 2\n1 1 1 3 3\n1 1 2 2 4\n1 1 2 3 5\n";
  expect_refused({
      {kClean + "0 1 1 2 -1\n", 15, "duplicate entry: line 5"},
      {kClean + "0 1 2 1 -2\n", 15, "duplicate entry: line 5"},
      {kClean + "0 1 1 2 0\n", 15, "duplicate entry: line 5"},
      {kClean + "1 2 1 1 2\n", 15, "duplicate entry: line 9"},
      {dense + "1 1 1 2 2\n", 10, "duplicate"},
      {dense + "1 1 2 1 7\n", 10, "duplicate"},
      {dense + "1 1 2 1 2\n1 1 2 1 2\n", 11, "duplicate"},
  });
  EXPECT_EQ(spell(parse(dense + "1 1 2 1 2\n")), spell(parse(dense)));
}

TEST(Text, RefusesWhatIsNotText) {
  std::string damaged = gzipped(kClean);
  damaged[damaged.size() - 6] ^= 1;
  EXPECT_TRUE(contains(complaint([&] { parse(damaged); }), "the gzip data is damaged"));
  expect_refused({
      {kHeader + std::string(100, '\0'), 5, "zero byte"},
      {"PK\3\4 and so on", 1, "zip"},
      {gzipped(kClean).substr(0, 14), 1, "truncated"},
      {widened(kHeader, 2, false) + "1", 5, "truncated"},
  });
}

TEST(Text, LimitsTheExpansionOfGzip) {
  const std::string comment = gzipped("*" + std::string(1 << 20, '-') + "\n");
  std::string bomb;
  for (int i = 0; i < 1000; ++i) bomb += comment;
  EXPECT_TRUE(contains(complaint([&] { parse(bomb); }), "expands more than 200 times"));
}

// Long lines, and line ends of two bytes, fall across the reader's buffers.
TEST(Text, CountsLinesThroughALargeFile) {
  constexpr int kCount = 200'000;
  std::string text = fmt::format("{0}\r\n1\r\n{0}\r\n", kCount);
  for (int i = 1; i <= kCount; ++i) text += fmt::format("{} ", i);
  for (int i = 1; i <= kCount; ++i) text += fmt::format("\r\n{0} 1 1 {0} {0}", i);
  const Problem problem = parse(text);
  for_each_entry(problem.blocks()[0].data(), [&](int variable, const internal::Entry& entry) {
    ASSERT_EQ(entry.row, variable);
    ASSERT_EQ(entry.value, problem.variables()[variable].cost);
  });
  EXPECT_EQ(problem.blocks()[0].data().sparse.entries.size(), kCount);
  expect_refused({{text + "\r\n1 1 1 1 x", kCount + 5, "'x'"}});
}

TEST(Text, ScansNumbersExactlyAsTheCLibraryDoes) {
  std::mt19937_64 random(1);
  int scanned = 0;
  for (int trial = 0; trial < 200'000; ++trial) {
    const double any = std::bit_cast<double>(random());
    const double usual = std::ldexp(double(std::int64_t(random())), -40 - int(random() % 40));
    const int digits = int(random() % 25);
    for (std::string text : {fmt::format("{}", any), fmt::format("{:+.{}f}", usual, digits),
                             fmt::format("{:.{}e}", usual, digits)}) {
      const std::size_t length = text.size();
      text += "\n" + std::string(32, '7');
      double value = 0;
      const char* end = internal::scan_number(text.data(), value);
      if (end == nullptr) continue;
      ++scanned;
      ASSERT_EQ(end, text.data() + length) << text;
      ASSERT_EQ(value, std::strtod(text.data(), nullptr)) << text;
    }
  }
  EXPECT_GT(scanned, 400'000);
}

TEST(Text, NamesFilesThatCannotBeRead) {
  const ScratchFolder folder;
  EXPECT_TRUE(contains(complaint([&] { read_problem(folder.path("a")); }),
                       "/a:0: cannot open: No such file"));
  EXPECT_TRUE(contains(complaint([&] { read_problem(folder.path("")); }), "/:1: cannot read"));
}

TEST(Text, StopsWhileAPipeIsSilent) {
  int ends[2] = {};
  ASSERT_EQ(pipe(ends), 0);
  int asked = 0;
  EXPECT_THROW(
      read_problem(fmt::format("/dev/fd/{}", ends[0]), {.stop = [&] { return ++asked > 2; }}),
      ReadStopped);
  close(ends[0]);
  close(ends[1]);
}

}  // namespace
}  // namespace pierce::testing
