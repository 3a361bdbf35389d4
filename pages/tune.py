from genomator_app.dashboard.frame import enter
from genomator_app.dashboard.views.tune import component

component.draw(enter(sliders=False))
