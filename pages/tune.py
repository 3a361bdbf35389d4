from genomator_app.dashboard.frame import enter
from genomator_app.dashboard.views.tune import component, look_alike

visitor = enter(sliders=False)
(look_alike if visitor.dials.look_alike else component).draw(visitor)
