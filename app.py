from genomator_app.dashboard.frame import navigate

navigate()
