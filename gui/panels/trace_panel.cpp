#include <QCheckBox>
#include <QHBoxLayout>
#include <QLineEdit>
#include <QVBoxLayout>

#include "gui/panels/panels.h"
#include "gui/run/session.h"
#include "gui/widgets/record_table.h"
#include "gui/widgets/theme.h"

namespace canrig::gui {
namespace {

struct Column {
    enum : std::uint8_t { time, count, period, identifier, data, node, service, meaning, columns };
};

class TracePanel : public QWidget {
public:
    explicit TracePanel(Session& session)
        : session_{session},
          frames_{session.history().frames},
          table_{{.columns{{"Time (s)", "000.000000"},
                           {"Count", "0000000"},
                           {"Period", "00.000 ms"},
                           {"ID", "0000"},
                           {"Data", "00 00 00 00 00 00 00 00 0000"},
                           {"Node", "turntable"},
                           {"Service", "SDO request"},
                           {"Meaning"}},
                  .range = [this] { return std::pair{frames_.first(), frames_.end()}; },
                  .passes = [this](std::int64_t number) { return has_words(frames_[number], words_); },
                  .cell = [this](std::int64_t number, int column,
                                 int role) { return cell(frames_[number], column, role); },
                  .on_chosen = [this](std::int64_t number) { session_.look_at(frames_[number].time, number); }}} {
        filter_.setPlaceholderText("Filter, such as: sdo wheel, or -sync to hide");
        filter_.setClearButtonEnabled(true);
        filter_.setObjectName("trace_filter");
        search_.setPlaceholderText("Find, and Enter for the next");
        table_.setObjectName("trace_table");
        auto* bar = new QHBoxLayout;
        bar->addWidget(&filter_, 3);
        bar->addWidget(&search_, 2);
        bar->addWidget(&by_identifier_);
        auto* layout = new QVBoxLayout{this};
        layout->setContentsMargins(4, 4, 4, 0);
        layout->addLayout(bar);
        layout->addWidget(&table_);

        connect(&filter_, &QLineEdit::textChanged, this, &TracePanel::refill);
        connect(&by_identifier_, &QCheckBox::toggled, this, &TracePanel::refill);
        connect(&search_, &QLineEdit::returnPressed, this, &TracePanel::find_next);
        connect(&session, &Session::closing, this, [this] {
            table_.restart();
            identifiers_.clear();
            counted_ = 0;
        });
        connect(&session, &Session::advanced, this, &TracePanel::follow);
        connect(&session, &Session::looked_at, this, [this](double time) {
            if (!by_identifier_.isChecked()) table_.move_to(frames_.from(time));
        });
        refill();
    }

private:
    struct Tally {
        std::int64_t last = 0;
        std::int64_t count = 0;
        double first_time = 0;
    };

    static std::uint64_t key_of(const TracedFrame& traced) {
        return traced.error_frame ? ~std::uint64_t{} : traced.frame.priority();
    }

    QString text(const TracedFrame& traced, int column) const {
        const can::Frame& frame = traced.frame;
        switch (column) {
            case Column::time: return seconds_text(traced.time);
            case Column::identifier: return traced.error_frame ? QString{} : QString::fromStdString(id_text(frame));
            case Column::data:
                if (frame.remote) return "remote";
                return QByteArray::fromHex(payload_text(frame).c_str()).toHex(' ').toUpper();
            case Column::node: return traced.node;
            case Column::service: return traced.service;
            case Column::meaning: return traced.service.isEmpty() ? QString{} : QString::fromUtf8(traced.text);
            default: break;
        }
        const auto found = identifiers_.find(key_of(traced));
        if (found == identifiers_.end()) return {};
        const Tally& tally = found->second;
        if (column == Column::count) return QString::number(tally.count);
        return tally.count > 1 ? span_text((traced.time - tally.first_time) / static_cast<double>(tally.count - 1))
                               : "";
    }

    QVariant cell(const TracedFrame& traced, int column, int role) const {
        if (role == Qt::ForegroundRole && traced.trouble) return colour_of(Tone::bad);
        if (role == Qt::FontRole && (column == Column::identifier || column == Column::data)) return fixed_font_;
        if (role == Qt::ToolTipRole) return "<p>" + text(traced, Column::meaning).toHtmlEscaped() + "</p>";
        return role == Qt::DisplayRole ? text(traced, column) : QVariant{};
    }

    bool has_words(const TracedFrame& traced, const QStringList& words) const {
        if (words.isEmpty()) return true;
        QString line;
        for (int column = Column::identifier; column < Column::columns; ++column) line += text(traced, column) + ' ';
        return std::ranges::all_of(words, [&](const QString& word) {
            const bool hides = word.startsWith('-') && word.size() > 1;
            return line.contains(QStringView{word}.sliced(hides ? 1 : 0), Qt::CaseInsensitive) != hides;
        });
    }

    void refill() {
        words_ = filter_.text().split(' ', Qt::SkipEmptyParts);
        for (const int column : {Column::count, Column::period}) {
            table_.setColumnHidden(column, !by_identifier_.isChecked());
        }
        table_.restart();
        follow();
    }

    void follow() {
        for (counted_ = std::max(counted_, frames_.first()); counted_ < frames_.end(); ++counted_) {
            Tally& tally = identifiers_[key_of(frames_[counted_])];
            if (tally.count++ == 0) tally.first_time = frames_[counted_].time;
            tally.last = counted_;
        }
        if (!by_identifier_.isChecked()) return table_.follow();
        std::deque<std::int64_t> rows;
        for (const auto& [key, tally] : identifiers_) {
            if (frames_.has(tally.last) && has_words(frames_[tally.last], words_)) rows.push_back(tally.last);
        }
        table_.show_only(std::move(rows));
    }

    void find_next() {
        const QStringList words = search_.text().split(' ', Qt::SkipEmptyParts);
        if (table_.find([&](std::int64_t number) { return has_words(frames_[number], words); })) return;
        Q_EMIT session_.complained(QString{"No frame in the trace has '%1'."}.arg(search_.text()));
    }

    Session& session_;
    const Record<TracedFrame>& frames_;
    QFont fixed_font_ = fixed_font();
    QStringList words_;
    std::map<std::uint64_t, Tally> identifiers_;
    std::int64_t counted_ = 0;
    QLineEdit filter_;
    QLineEdit search_;
    QCheckBox by_identifier_{"One row per identifier"};
    RecordTable table_;
};

}  // namespace

QWidget* make_trace_panel(Session& session) { return new TracePanel{session}; }

}  // namespace canrig::gui
