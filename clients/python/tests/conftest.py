import pytest

import sklar


@pytest.fixture(scope="session")
def s():
    with sklar.Session(seed=1) as session:
        yield session


@pytest.fixture
def back(s):
    """Sends a value to the session and gets it again."""
    def there_and_back(value):
        s.set("x", value)
        return s.get("x")
    return there_and_back
