LANGUAGES = ("en", "zh")


def translated(message: str, language: str) -> str:
    return message


def in_both(message: str) -> dict[str, str]:
    return {language: translated(message, language) for language in LANGUAGES}
