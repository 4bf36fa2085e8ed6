network: { sensors: sensors.csv, range: 20 }
measurement: { model: range }
recording: { step: 0.2 }
