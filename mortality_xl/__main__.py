from mortality_xl.hosts.cli.main import main

main()
