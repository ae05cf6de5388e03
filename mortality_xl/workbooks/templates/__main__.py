from mortality_xl.files.writing import write_file
from mortality_xl.workbooks.templates.catalogue import TITLES, build, stored_path

for name in TITLES:
    write_file(stored_path(name), build(name), overwrite=True)
