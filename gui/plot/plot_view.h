#pragma once

#include <QList>
#include <QStringList>
#include <QWidget>
#include <array>
#include <optional>
#include <vector>

class QCustomPlot;
class QCPAbstractPlottable;
class QCPAxisRect;
class QCPMarginGroup;

namespace canrig::gui {

class Session;

/// Plots that are stacked on one time axis. Only it and its overlay know the plotting library.
class PlotView : public QWidget {
    Q_OBJECT

public:
    struct Plot {
        QStringList names;
        bool xy = false;  ///< The second signal over the first, during the time that is shown
    };

    explicit PlotView(Session& session);

    const QList<Plot>& plots() const { return plots_; }
    void set_plots(QList<Plot> plots);
    /// The one at this point of the view, or -1
    qsizetype plot_at(const QPoint& point) const;

    bool follows() const { return follows_; }
    void set_following(bool follows);
    void show_all();
    void clear_cursors();
    void redraw();
    bool save_png(const QString& path);

Q_SIGNALS:
    void following_changed(bool follows);

protected:
    bool eventFilter(QObject* watched, QEvent* event) override;
    void changeEvent(QEvent* event) override;

private:
    class Overlay;
    struct Pane {
        QCPAxisRect* rect;
        std::vector<QCPAbstractPlottable*> curves;
    };

    void build();
    void add_pane(const Plot& plot, bool last);
    void fill(const Plot& plot, const Pane& pane) const;
    void fill_xy(const Plot& plot, const Pane& pane) const;
    void take_mouse(const QMouseEvent& event);
    void move_range(double begin, double span);
    double time_at(double x) const;

    Session& session_;
    QCustomPlot* canvas_;
    QCPMarginGroup* margins_;
    QList<Plot> plots_;
    std::vector<Pane> panes_;
    bool follows_ = true;
    double begin_ = 0;
    double span_ = 10;
    std::array<std::optional<double>, 2> cursors_;
    QPointF pressed_at_;
    double begin_when_pressed_ = 0;
    bool dragged_ = false;
};

}  // namespace canrig::gui
