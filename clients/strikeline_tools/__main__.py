from strikeline_tools.main import main

main()
