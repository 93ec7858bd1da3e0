from django.apps import AppConfig


class PortfolioConfig(AppConfig):
    name = "portfolio"

    def ready(self) -> None:
        from portfolio.screening.technologies import registry

        registry.install()  # Before anything looks at a project's fields.
        from portfolio import signals  # noqa: F401 - importing connects them.
