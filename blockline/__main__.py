from blockline import main

raise SystemExit(main())
