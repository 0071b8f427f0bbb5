"""Account for every line of each register: it is used, filtered by a stated rule, or reported."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from sidelobe_plugins.studies.registers.sheet import Sheet
from sidelobe_plugins.studies.scenario.study import SkippedRow, TableAccount


class Registers(NamedTuple):
    """What the registers extension builds."""

    skipped_rows: tuple[SkippedRow, ...]
    accounts: tuple[TableAccount, ...]


class OpenAccount(NamedTuple):
    """The account of a table before it is known which of its rows are good."""

    account: TableAccount
    line_spans: Mapping[int, int]

    @classmethod
    def of(
        cls, table: str, sheet: Sheet, header: list[int], filtered: list[int], comments: list[int]
    ) -> "OpenAccount":
        """Start an account, given the first line of each row that is not read as a station."""
        spans = sheet.line_spans
        account = TableAccount(
            table=table,
            lines=sheet.line_count,
            header=_count_lines(header, spans),
            used=0,
            filtered=_count_lines(filtered, spans),
            blank=sheet.line_count - _count_lines((line for line, _ in sheet.rows), spans),
            comments=_count_lines(comments, spans),
            skipped=0,
            sheet=sheet.title,
            other_sheets=sheet.other_titles,
        )
        return cls(account, spans)

    def close(self, used: Iterable[int], skipped: Iterable[int]) -> TableAccount:
        """Complete the account, given the first line of each station and of each skipped row."""
        return self.account._replace(
            used=_count_lines(used, self.line_spans), skipped=_count_lines(skipped, self.line_spans)
        )


def _count_lines(first_lines: Iterable[int], line_spans: Mapping[int, int]) -> int:
    return sum(line_spans.get(line, 1) for line in first_lines)
