"""The process that Excel starts: `python -m mortality_xl.hosts.excel.server CLSID`."""

import os
import sys

import xlwings


def main() -> None:
    # Excel's current folder is often a workbook's; staying there would keep it locked.
    os.chdir(sys.prefix)
    xlwings.serve(sys.argv[1])


if __name__ == "__main__":
    main()
