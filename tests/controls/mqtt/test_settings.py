from pathlib import Path

import pytest

from anton_live.controls.mqtt.settings import parse_settings
from anton_live.errors import InputError


def parse(given):
    return parse_settings(given, "mqtt.", Path("etc"))


@pytest.mark.parametrize(
    ("url", "address", "tls", "user"),
    [
        ("mqtt://hub.test", "hub.test:1883", False, None),
        ("MQTTS://ann@hub.test/", "hub.test:8883", True, "ann"),
        ("hub.test:99", "hub.test:99", False, None),
        ("mqtt://a%40b@[::1]:99", "[::1]:99", False, "a@b"),
    ],
)
def test_urls(url, address, tls, user):
    settings = parse(url)
    assert (settings.address, settings.tls, settings.username) == (address, tls, user)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("", "must look like"),
        ("http://ann:hunter2@hub.test", "must look like"),
        ("mqtt://ann:hunter2", "must look like"),
        ("mqtt://ann:hunter2/x@hub.test", "must look like"),
        ("mqtt://ann:hunter2@hub.test:70000", "must look like"),
        ("mqtt://ann:hunter2@hub..test", "must look like"),
        ("mqtt://ann:hunter2@[hub", "must look like"),
        ("mqtt://:hunter2@hub.test", "needs a user name"),
        (["mqtt://ann:hunter2@hub.test"], "a URL or a table"),
        ({"url": ["mqtt://ann:hunter2@hub.test"]}, "must look like"),
        ({"url": "hub.test", "password": "hunter2"}, "give password_file"),
        ({"username": "ann"}, "name the broker"),
        ({"url": "hub.test", "ca_file": "ca.crt"}, "mqtts://"),
        ({"url": "mqtts://hub.test", "key_file": "a.key"}, "needs a cert_file"),
        ({"url": "hub.test", "discovery_prefix": "a/#"}, "without wildcards"),
    ],
)
def test_errors_name_the_cause_and_never_the_password(given, words):
    with pytest.raises(InputError, match=words) as error:
        parse(given)
    assert "hunter2" not in str(error.value)


@pytest.mark.parametrize("key", ["password_file", "ca_file", "cert_file"])
def test_a_missing_file_is_an_error_and_paths_start_at_the_config(key):
    with pytest.raises(InputError, match=r"etc.nowhere.*No such file"):
        parse({"url": "mqtts://ann@hub.test", key: "nowhere"}).check_files()
