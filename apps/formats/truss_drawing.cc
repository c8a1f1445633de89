#include "apps/formats/truss_drawing.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <utility>
#include <vector>

namespace pierce::internal {
namespace {

using models::Truss;
using models::TrussDesign;

constexpr double kNegligibleForceShare = 1e-7;

// Lengths are in pixels.
constexpr double kTrussWidth = 480;
constexpr double kTrussHeight = 400;
constexpr double kMargin = 68;  // holds the arrows and the supports
constexpr double kLineHeight = 26;
constexpr double kLetterWidth = 8.2;      // on average, with some room
constexpr double kLeastPanelWidth = 480;  // holds the legend
constexpr double kThickestBar = 9;
constexpr double kThinnestBar = 0.8;
constexpr double kLongestArrow = 52;
constexpr double kShortestArrow = 20;
constexpr double kNodeRadius = 4.5;
constexpr int kPanelsInRow = 2;
// More bars that are not built would only make a grey area.
constexpr std::size_t kMostFaintBars = 400;

// They can be told apart with any kind of colour vision.
constexpr std::string_view kTensionColour = "#0072b2";
constexpr std::string_view kCompressionColour = "#d55e00";
constexpr std::string_view kUnloadedColour = "#999999";
constexpr std::string_view kActuatorColour = "#f0e442";
constexpr std::string_view kFaintColour = "#e6e6e6";
constexpr std::string_view kInk = "#222222";

struct Pixel {
  Pixel operator+(Pixel other) const { return {x + other.x, y + other.y}; }
  Pixel operator-(Pixel other) const { return {x - other.x, y - other.y}; }
  Pixel operator*(double factor) const { return {x * factor, y * factor}; }
  double length() const { return std::hypot(x, y); }
  double degrees() const { return std::atan2(y, x) * 180 / std::numbers::pi; }

  double x = 0;
  double y = 0;  // downwards
};

std::string escape_xml(std::string_view text) {
  std::string result;
  for (const char c : text) {
    result += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : std::string(1, c);
  }
  return result;
}

double magnitude(const std::array<double, 3>& v) { return std::hypot(v[0], v[1], v[2]); }

double largest_load(const TrussDesign& design) {
  double largest = 0;
  for (const TrussDesign::Response& response : design.responses) {
    for (const Truss::Force& force : response.load)
      largest = std::max(largest, magnitude(force.force));
  }
  return largest;
}

class Drawing {
 public:
  Drawing(const Truss& truss, const TrussDesign& design) : truss_(truss), design_(design) {
    place_nodes();
    for (std::size_t bar = 0; bar < truss.bars.size(); ++bar) {
      if (design.areas[bar] > 0) built_.push_back(bar);
      thickest_ = std::max(thickest_, design.areas[bar]);
    }
    std::ranges::stable_sort(built_, std::greater(), [&](std::size_t bar) {
      return depth(truss.bars[bar].from) + depth(truss.bars[bar].to);
    });
  }

  std::string draw(std::string_view title) {
    const int cases = int(design_.responses.size());
    const int rows = (cases + kPanelsInRow - 1) / kPanelsInRow;
    const double top = (title.empty() ? 1 : 2) * kLineHeight;
    const double panels_width = panel_.x * std::min(cases, kPanelsInRow);
    const double text_width = kLetterWidth * double(std::max(title.size(), summary().size()));
    const Pixel page = {std::max(panels_width, text_width),
                        top + rows * panel_.y + 1.5 * kLineHeight};
    add(R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" )"
        R"(viewBox="0 0 {0:.0f} {1:.0f}" font-family="sans-serif" font-size="14" )"
        R"(stroke-linecap="round" stroke-linejoin="round">)",
        page.x, page.y);
    add(R"(<rect width="100%" height="100%" fill="white"/>)");
    if (!title.empty())
      text({page.x / 2, kLineHeight}, title, R"(text-anchor="middle" font-weight="bold")");
    text({page.x / 2, top}, summary(), R"(text-anchor="middle")");
    for (int c = 0; c < cases; ++c) {
      const int row = c / kPanelsInRow;
      add(R"svg(<g transform="translate({:.1f} {:.1f})">)svg",
          (page.x - panels_width) / 2 + c % kPanelsInRow * panel_.x, top + row * panel_.y);
      draw_panel(c);
      add("</g>");
    }
    draw_legend({(page.x - kLeastPanelWidth) / 2, page.y - 0.8 * kLineHeight});
    add("</svg>");
    return std::move(svg_);
  }

 private:
  template <class... Arguments>
  void add(fmt::format_string<Arguments...> form, Arguments&&... arguments) {
    svg_ += fmt::format(form, std::forward<Arguments>(arguments)...) + "\n";
  }

  // In space, z is up and y recedes to the right, at an angle that lines up no nodes of a grid.
  Pixel flatten(const std::array<double, 3>& v) const {
    if (truss_.dimension == 2) return {v[0], -v[1]};
    return {v[0] + 0.43 * v[1], -v[2] - 0.29 * v[1]};
  }

  double depth(int node) const {
    return truss_.dimension == 2 ? 0 : truss_.nodes[node].position[1];
  }

  void place_nodes() {
    Pixel low = {kInfinity, kInfinity};
    Pixel high = low * -1;
    for (const Truss::Node& node : truss_.nodes) {
      const Pixel place = places_.emplace_back(flatten(node.position));
      low = {std::min(low.x, place.x), std::min(low.y, place.y)};
      high = {std::max(high.x, place.x), std::max(high.y, place.y)};
    }
    const double span = std::max((high - low).x / kTrussWidth, (high - low).y / kTrussHeight);
    const double scale = span > 0 ? 1 / span : 1;
    const Pixel size = (high - low) * scale;
    panel_ = {std::max(kLeastPanelWidth, size.x + 2 * kMargin),
              size.y + 2 * kMargin + kLineHeight / 2};
    for (Pixel& place : places_)
      place = (place - low) * scale + Pixel{(panel_.x - size.x) / 2, kMargin};
  }

  std::string summary() const {
    std::string line =
        fmt::format("volume {:.6g}, compliance {:.6g}", design_.volume, design_.compliance);
    if (design_.frequency) line += fmt::format(", lowest frequency {:.6g}", *design_.frequency);
    return line;
  }

  void text(Pixel place, std::string_view words, std::string_view attributes = "") {
    add(R"(<text x="{:.1f}" y="{:.1f}" fill="{}" {}>{}</text>)", place.x, place.y, kInk, attributes,
        escape_xml(words));
  }

  // A browser shows the `hint` under the pointer.
  void line(Pixel from, Pixel to, std::string_view colour, double width,
            std::string_view hint = "") {
    add(R"(<line x1="{:.1f}" y1="{:.1f}" x2="{:.1f}" y2="{:.1f}" stroke="{}" stroke-width="{:.2f}"{})",
        from.x, from.y, to.x, to.y, colour, width,
        hint.empty() ? "/>" : "><title>" + escape_xml(hint) + "</title></line>");
  }

  // A `path` around the origin, turned so that its x-axis points along `direction`.
  void symbol(std::string_view kind, Pixel place, Pixel direction, std::string_view path,
              std::string_view fill) {
    add(R"svg(<path class="{}" transform="translate({:.1f} {:.1f}) rotate({:.1f})" d="{}" )svg"
        R"(fill="{}" stroke="{}" stroke-width="1.5"/>)",
        kind, place.x, place.y, direction.degrees(), path, fill, kInk);
  }

  void draw_panel(int load_case) {
    const TrussDesign::Response& response = design_.responses[load_case];
    for (std::size_t bar = 0; bar < truss_.bars.size() && truss_.bars.size() <= kMostFaintBars;
         ++bar) {
      if (design_.areas[bar] > 0) continue;
      line(places_[truss_.bars[bar].from], places_[truss_.bars[bar].to], kFaintColour,
           kThinnestBar);
    }
    for (std::size_t node = 0; node < places_.size(); ++node) draw_support(node);
    for (const std::size_t bar : built_) draw_bar(bar, response);
    for (const std::size_t bar : built_) {
      if (!has_actuator(design_, bar)) continue;
      const Pixel from = places_[truss_.bars[bar].from];
      const Pixel to = places_[truss_.bars[bar].to];
      // Off the middle, where diagonals cross.
      draw_actuator(from + (to - from) * 0.35, to - from);
    }
    for (const Truss::Force& force : response.load) draw_force(force);
    draw_nodes();

    const Truss::LoadCase& named = truss_.load_cases[load_case];
    if (truss_.load_cases.size() == 1 && named.loads.size() == 1) return;
    text({panel_.x / 2, panel_.y - kLineHeight / 4},
         fmt::format("load case {}{}: compliance {:.6g}", named.name,
                     named.loads.size() > 1 ? ", at its worst" : "", response.compliance),
         R"(text-anchor="middle")");
  }

  void draw_bar(std::size_t bar, const TrussDesign::Response& response) {
    const auto [from, to] = truss_.bars[bar];
    const double force = response.forces[bar];
    const std::string_view colour = std::abs(force) <= noise_ ? kUnloadedColour
                                    : force > 0               ? kTensionColour
                                                              : kCompressionColour;
    line(places_[from], places_[to], colour,
         std::max(kThinnestBar, kThickestBar * design_.areas[bar] / thickest_),
         fmt::format("{} to {}: area {:.6g}, force {:.6g}", truss_.nodes[from].name,
                     truss_.nodes[to].name, design_.areas[bar],
                     std::abs(force) > noise_ ? force : 0));
  }

  void draw_actuator(Pixel place, Pixel direction) {
    symbol("actuator", place, direction, "M-13 -7H13V7H-13ZM4 -7V7", kActuatorColour);
  }

  // In the plane, supports that stand above each other are on a wall.
  bool is_on_wall(std::size_t node) const {
    for (std::size_t other = 0; other < places_.size() && truss_.dimension == 2; ++other) {
      const bool in_line = std::abs(places_[other].x - places_[node].x) < 1;
      if (other != node && in_line && truss_.nodes[other].fixed[0]) return true;
    }
    return false;
  }

  // A triangle below the node or beside it. One that lets the node slide stands on a second line.
  void draw_support(std::size_t node) {
    const std::array<bool, 3>& fixed = truss_.nodes[node].fixed;
    const auto count = std::count(fixed.begin(), fixed.begin() + truss_.dimension, true);
    if (count == 0) return;
    const bool slides = count < truss_.dimension;
    const bool sideways = !fixed[truss_.dimension - 1] || (!slides && is_on_wall(node));
    const Pixel direction =
        sideways ? Pixel{places_[node].x < panel_.x / 2 ? -1.0 : 1.0, 0} : Pixel{0, 1};
    symbol("support", places_[node], direction,
           slides ? "M0 0L20 12V-12ZM26 -15V15" : "M0 0L20 12V-12Z", slides ? "white" : "#bbbbbb");
  }

  void draw_force(const Truss::Force& force) {
    const Pixel along = flatten(force.force);
    if (along.length() <= noise_) return;
    const double length =
        std::max(kShortestArrow, kLongestArrow * magnitude(force.force) / largest_load_);
    symbol("load", places_[force.node], along,
           fmt::format("M0 -0.7H{0:.1f}V-5L{1:.1f} 0L{0:.1f} 5V0.7H0Z", length - 12, length), kInk);
  }

  void draw_nodes() {
    std::vector<bool> used(places_.size());
    for (const std::size_t bar : built_)
      used[truss_.bars[bar].from] = used[truss_.bars[bar].to] = true;
    for (std::size_t node = 0; node < places_.size(); ++node) {
      add(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}" fill="white" stroke="{}" stroke-width="1.5">)"
          "<title>{}</title></circle>",
          places_[node].x, places_[node].y, used[node] ? kNodeRadius : kNodeRadius / 2,
          used[node] ? kInk : kUnloadedColour, escape_xml(truss_.nodes[node].name));
    }
  }

  void draw_legend(Pixel place) {
    constexpr double kKeyWidth = 24;
    const bool with_actuators = truss_.actuators.count > 0;
    place.x += with_actuators ? 0 : 58;
    const auto caption = [&](std::string_view words) {
      text(place + Pixel{kKeyWidth + 8, 5}, words);
      place.x += kKeyWidth + 22 + kLetterWidth * double(words.size());
    };
    for (const auto& [colour, words] :
         {std::pair(kTensionColour, "tension"), std::pair(kCompressionColour, "compression"),
          std::pair(kUnloadedColour, "no force")}) {
      line(place, place + Pixel{kKeyWidth, 0}, colour, 6);
      caption(words);
    }
    if (!with_actuators) return;
    draw_actuator(place + Pixel{kKeyWidth / 2, 0}, {1, 0});
    caption("actuator");
  }

  const Truss& truss_;
  const TrussDesign& design_;
  const double noise_ = negligible_force(design_);
  std::vector<Pixel> places_;       // of the nodes, within a panel
  std::vector<std::size_t> built_;  // the farthest bars first
  Pixel panel_;
  const double largest_load_ = largest_load(design_);
  double thickest_ = 0;
  std::string svg_;
};

}  // namespace

std::string draw_truss(std::string_view title, const Truss& truss, const TrussDesign& design) {
  return Drawing(truss, design).draw(title);
}

double negligible_force(const TrussDesign& design) {
  return kNegligibleForceShare * largest_load(design);
}

bool has_actuator(const TrussDesign& design, std::size_t bar) {
  return std::ranges::any_of(
      design.responses, [&](const auto& response) { return response.actuator_forces[bar] != 0; });
}

}  // namespace pierce::internal
