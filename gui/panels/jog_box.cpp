#include "gui/panels/jog_box.h"

#include <QGridLayout>
#include <QLabel>
#include <QLineEdit>
#include <QPushButton>

#include "gui/run/session.h"

namespace canrig::gui {

JogBox::JogBox(Session& session)
    : session_{session}, speed_{new QLineEdit{"300"}}, bits_{new QLineEdit}, unit_{new QLabel} {
    auto* layout = new QGridLayout{this};
    layout->setContentsMargins(0, 0, 0, 8);
    layout->addWidget(new QLabel{"Jog at"}, 0, 0);
    layout->addWidget(speed_, 0, 1);
    layout->addWidget(unit_, 0, 2);
    layout->addWidget(bits_, 0, 3);
    bits_->setObjectName("jog_bits");
    bits_->setPlaceholderText("bits");
    bits_->setToolTip("Further bits of the controlword that this drive needs, such as 0x800");
    int column = 0;
    const auto add_button = [&](const QString& text, const std::function<void()>& deed) {
        auto* button = new QPushButton{text};
        button->setObjectName("jog " + text.toLower());
        button->setMinimumWidth(50);
        layout->addWidget(button, 1, column++);
        connect(button, &QPushButton::clicked, this, deed);
    };
    add_button("Reverse", [this] { jog(-1); });
    add_button("Stop", [this] { jog(0); });
    add_button("Forward", [this] { jog(1); });
    add_button("Disable", [this] {
        perform({QJsonObject{{"do", QJsonObject{{"action", master_ + ".disable"}, {"node", drive_}}}}});
    });
}

void JogBox::show_part(const PartInfo& part) {
    const QList<PartInfo>& parts = session_.info().parts;
    const auto master = std::ranges::find(parts, "master", &PartInfo::model);
    const bool can_jog = part.is_node() && part.signal("drive_state") != nullptr && master != parts.end();
    setVisible(can_jog);
    if (!can_jog || !session_.alive()) return;
    master_ = master->name;
    drive_ = part.name;
    session_.ask("dictionary", {{"node", drive_}}, [this](const QJsonObject& reply) {
        has_velocity_mode_ = false;
        for (const auto& entry : reply["entries"].toArray())
            has_velocity_mode_ |= entry.toObject()["object"] == "6042:00";
        unit_->setText(has_velocity_mode_ ? "rpm" : "in 60FF");
    });
}

void JogBox::jog(int direction) {
    bool valid = false;
    const qint64 speed = speed_->text().toInt(&valid);
    if (!valid && direction != 0) return Q_EMIT session_.complained("The jog speed must be a whole number.");
    const auto write = [this](const char* object, qint64 value) {
        return QJsonObject{{"write", QJsonObject{{"node", drive_}, {"object", object}, {"value", value}}}};
    };
    const QJsonObject target = write(has_velocity_mode_ ? "6042" : "60FF", direction * speed);
    if (direction == 0) return perform({target});
    const QString bits = bits_->text().trimmed().isEmpty() ? "0" : bits_->text().trimmed();
    perform({write("6060", has_velocity_mode_ ? 2 : 3), target,
             QJsonObject{{"do", QJsonObject{{"action", master_ + ".enable"}, {"node", drive_}, {"bits", bits}}}}});
}

void JogBox::perform(QList<QJsonObject> steps) {
    if (steps.isEmpty()) return;
    const QJsonObject first = steps.takeFirst();
    session_.perform(first, true, {}, [this, steps](const QJsonObject&) { perform(steps); });
}

}  // namespace canrig::gui
