#pragma once

#include <qcustomplot.h>

#include "gui/plot/plot_view.h"

namespace canrig::gui {

/// Legends with their readings, markers and cursors
class PlotView::Overlay : public QCPLayerable {
public:
    explicit Overlay(PlotView& view) : QCPLayerable{view.canvas_, "overlay"}, view_{view} {}

protected:
    void applyDefaultAntialiasingHint(QCPPainter* painter) const override { painter->setAntialiasing(false); }
    void draw(QCPPainter* painter) override;

private:
    void draw_markers(QPainter& painter, const QCPAxisRect& pane, bool labelled) const;
    void draw_legend(QPainter& painter, const Plot& plot, const QRect& rect) const;
    QString reading(const QString& name) const;

    PlotView& view_;
};

}  // namespace canrig::gui
