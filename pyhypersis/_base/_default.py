"""Text that is an argument's default, so that a function can tell it from the same text given on purpose."""


class Default(str):
    pass
