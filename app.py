from genomator_app.frame import navigate

navigate()
