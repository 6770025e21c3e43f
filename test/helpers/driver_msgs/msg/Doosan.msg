float64[6] current_posx
