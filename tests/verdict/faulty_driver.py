"""A call that the tests make in a driver's process."""

import re


def miscompile(driver, progress, pattern, replacement):
    """From now on the real compiler gets an edited text, which the evaluator does not see."""
    link = driver.link

    def edited(stages, captured):
        return link(stages._replace(text=re.sub(pattern, replacement, stages.text)), captured)

    driver.link = edited
