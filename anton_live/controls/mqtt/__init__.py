"""Remote control over MQTT, with discovery for Home Assistant."""
