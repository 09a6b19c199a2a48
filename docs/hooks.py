"""The site's first page is the README, and its API reference has every public name."""

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

import aquadeck


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = Path(config.config_file_path).with_name("README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))
    return files


def on_page_markdown(markdown: str, **_context: object) -> str:
    members = {name: getattr(aquadeck, name) for name in aquadeck.__all__ if not name.startswith("_")}
    entries = [
        f"::: {member.__module__}.{name}\n"
        for name, member in sorted(members.items(), key=lambda entry: (entry[0][0].isupper(), entry[0]))
    ]
    return markdown.replace("<!-- docstrings -->", "\n".join(entries))
