NAME
 UL oats
 XL milk      energy
 XL lentils   protein
 XL bread     calcium
ENDATA
