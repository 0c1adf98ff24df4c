#include "gui/plot/series_math.h"

#include <cmath>
#include <limits>

namespace canrig::gui {

std::vector<Point> thin(const Series& series, double begin, double end, int columns) {
    const auto at = [&](std::int64_t number) { return series.items().begin() + (number - series.first()); };
    auto point = at(std::max(series.from(begin) - 1, series.first()));
    const auto stop = at(std::min(series.from(end) + 1, series.end()));
    const double span = (end - begin) / std::max(columns, 1);
    std::vector<Point> points;
    while (point < stop) {
        // Spans lie on a fixed grid, so that a plot that follows the run does not shimmer.
        const double column = std::floor(point->time / span);
        Point low = *point;
        Point high = *point;
        for (++point; point < stop && point->time / span < column + 1; ++point) {
            if (point->value < low.value || std::isnan(low.value)) low = *point;
            if (point->value >= high.value || std::isnan(high.value)) high = *point;
        }
        points.push_back(low.time < high.time ? low : high);
        if (low.time != high.time) points.push_back(low.time < high.time ? high : low);
    }
    return points;
}

std::optional<double> value_at(const Series& series, double time) {
    const std::int64_t number = series.from(std::nextafter(time, std::numeric_limits<double>::infinity())) - 1;
    return series.has(number) ? std::optional{series[number].value} : std::nullopt;
}

QByteArray to_csv(const History& history, const QStringList& names) {
    QByteArray text = "time";
    std::vector<std::pair<const Series*, std::int64_t>> columns;
    for (QString name : names) {
        const Series* series = history.find(name);
        if (series == nullptr) continue;
        columns.emplace_back(series, series->first());
        // A spreadsheet would take an expression such as -wheel.speed for a formula.
        if (QString{"=+-@"}.contains(name.front())) name.prepend('\'');
        text += ",\"" + name.replace('"', "\"\"").toUtf8() + '"';
    }
    for (;;) {
        text += '\n';
        double time = std::numeric_limits<double>::infinity();
        for (const auto& [series, next] : columns)
            time = series->has(next) ? std::min(time, (*series)[next].time) : time;
        if (std::isinf(time)) return text;
        text += QByteArray::number(time, 'g', 12);
        for (auto& [series, next] : columns) {
            text += ',';
            if (series->has(next) && (*series)[next].time == time) {
                text += QByteArray::number((*series)[next++].value, 'g', 10);
            }
        }
    }
}

}  // namespace canrig::gui
