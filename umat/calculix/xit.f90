! Abaqus's routine for ending a job, which CalculiX lacks. A plain STOP would exit with status 0.
subroutine xit()
  implicit none

  error stop 1
end subroutine xit
